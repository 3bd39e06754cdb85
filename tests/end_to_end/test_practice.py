import shutil

import httpx
from playwright.sync_api import expect

from tests.end_to_end.site import COMMAND

SERVE = [*COMMAND, "serve"]
expect.set_options(timeout=30_000)


def test_a_day_in_the_browser(browser, site):
    site.start(SERVE)
    page, asked, errors = browser.new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(site.url)
    broker, counterparty, editor, subscriber = (
        page.locator(f"#{seat}") for seat in ("broker", "counterparty", "editor", "subscriber")
    )
    markup = "<img src=x onerror=alert(1)>"

    broker.get_by_role("button", name="One line").click()
    for text in ("edit counterparty", f'between Bootes and "{markup}"'):
        expect(broker.get_by_role("button", name="Cancel")).to_have_count(1)
        broker.get_by_role("textbox").fill(text)
        broker.get_by_role("textbox").press("Enter")
    broker.locator(".bot", has_text=markup).get_by_role("button", name="Submit").click()
    expect(counterparty).to_contain_text(markup)
    counterparty.get_by_role("button", name="Confirm").click()
    expect(broker).to_contain_text("Bootes has confirmed")

    broker.get_by_role("button", name="A typo").click()
    broker.locator(".bot", has_text="35.5: did you mean 3.55?").get_by_role("button", name="Submit").click()
    expect(editor).to_contain_text("For your decision")
    editor.get_by_role("button", name="desk").click()
    for link in (editor.get_by_role("link"), page.get_by_role("link", name="Open the editor's page")):
        with page.context.expect_page() as opened:
            link.click()
        opened.value.get_by_role("button", name="Sign in").click()
        expect(opened.value.get_by_label("Reports")).to_contain_text("ARA barges")
        opened.value.close()
    page.get_by_role("button", name="Jump to the cutoff").click()
    expect(subscriber).to_contain_text("35.50 EUR/t on R'dam–Antwerp")
    subscriber.get_by_role("button", name="How it was made").last.click()
    expect(subscriber.locator("details")).to_contain_text("Total volume reported")
    expect(subscriber).not_to_contain_text("Aldebaran")

    site.kill()
    site.start(SERVE)
    page.reload()
    expect(broker).to_contain_text("Bootes has confirmed")
    assert (page.locator("img[src=x]").count(), errors) == (0, [])
    assert all(url.startswith(site.url) for url in asked)


def test_it_keeps_to_itself(site):
    site.env |= {"FREIGHTDESK_HOST": "192.0.2.1", "DATABASE_URL": "sqlite:///live.db"}
    site.start(SERVE)
    said = {"seat": "editor", "text": "panel"}
    with httpx.Client(base_url=site.url) as client:
        assert client.post("/practice/say", json=said).status_code == 204
        assert (
            client.post("/practice/say", json=said, headers={"Origin": "https://other.example"}).status_code
            == 403
        )
        assert client.get("/practice/chats", headers={"Host": "other.example"}).status_code == 403
        assert client.post("/practice/jump", data={"from": "a form"}).status_code == 415
        assert client.post("/practice/say", json={**said, "text": "x" * 100_000}).status_code == 413
    assert not (site.folder / "live.db").exists()


def test_it_will_not_open_a_live_desks_database(site):
    site.import_panel()
    shutil.copy(site.folder / "freightdesk.db", site.folder / "freightdesk-practice.db")
    assert "live desk's database" in site.run("serve", status=2).stderr


def test_the_demo_plays_a_confirmation_and_an_outlier_and_leaves_nothing(site):
    shown = site.run("demo").stdout
    for text in (
        "Bootes has confirmed",
        "Outlier, left out",
        "4.90 EUR/t on R'dam–Antwerp",
        "records are intact",
    ):
        assert text in shown
    assert [path.name for path in site.folder.iterdir()] == ["offset"]
