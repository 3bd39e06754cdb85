"""A busy afternoon on the editor's page, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.bot.web import afternoon
from tests.bot.web.visiting import link
from tests.office import LINE

expect.set_options(timeout=30_000)


@pytest.fixture
def office(open_office):
    return open_office("ara-cpp", signoff="required")


def test_an_editor_works_through_the_queue_and_publishes(browser, office, web):
    refs, url = afternoon.play(office), str(web.base_url)
    page, asked, errors = browser.new_page(viewport={"width": 1440, "height": 900}), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(url + link(office.editor))
    page.get_by_role("button", name="Sign in").click()
    card = {name: page.locator("article", has_text=ref) for name, ref in refs.items()}
    rate, reply = page.locator("#rate-rotterdam-antwerp_middle-distillates"), page.locator("#reply")

    def fits(width):
        return page.locator("html").evaluate("root => root.scrollWidth") <= width

    expect(page.locator("#deals h2")).to_contain_text("30 deals: 26 counted, 4 left out, 5 flagged")
    assert (rate.locator("circle").count(), fits(1440)) == (8, True)

    # While the editor types, a deal arrives, and an admin decides on two others.
    page.get_by_label("Subscribers will read").fill("Barges were scarce.")
    card["typo"].get_by_label("Your reason").fill("It looks like")
    card["disputed"].get_by_label("Your reason").fill("Checked with")
    office.market("3.75")
    for name in ("high", "typo"):
        office.admin.say(f"reject {refs[name]} a mistake")
    expect(rate.locator(".name")).to_contain_text("8 deals")
    expect(card["high"]).to_have_count(0)
    expect(card["typo"].get_by_text("has left the queue")).to_be_visible()
    page.keyboard.type(" both parties\n")
    assert office.deal(refs["disputed"]).status == "disputed"
    card["disputed"].get_by_role("button", name="Approve").click()
    expect(card["disputed"]).to_have_count(0)
    assert "Checked with both parties" in office.cygnus.say(f"why {refs['disputed']}").text
    card["typo"].get_by_label("Your reason").fill("")

    page.set_viewport_size({"width": 360, "height": 740})
    card["low"].get_by_label("Your reason").fill("Too low")
    office.cygnus.say(f"amend {refs['low']} 2.60")
    office.cygnus.tap("Submit")
    expect(card["low"]).to_contain_text("2.60 EUR/t")
    for said in ("the deal was amended", "You rejected"):
        card["low"].get_by_role("button", name="Reject").click()
        expect(reply).to_contain_text(said)
    reply.get_by_role("button", name="Close").click()
    rate.locator(".name").click()
    rate.get_by_label("Your value").fill("36")
    rate.get_by_label("Its basis").select_option("Bids and offers")
    rate.get_by_label("Your reason").fill("Two firm offers")
    rate.get_by_role("button", name="Set rate").click()
    reply.get_by_role("button", name="Use 3.60").click()
    expect(rate.locator(".name")).to_contain_text("editor's value")
    page.locator("#deals").get_by_label("Company").select_option("Eridanus")
    expect(page.locator("#deals h2")).to_contain_text("10 deals")
    page.get_by_role("button", name="Save commentary").click()
    expect(reply).to_contain_text("The commentary is saved")
    assert fits(360)

    office.at("16:31")
    office.aldebaran.report(LINE)
    page.get_by_role("link", name="Review and publish").click()
    page.get_by_role("button", name="Publish").wait_for()
    assert fits(360)
    page.get_by_role("button", name="Publish").click()
    page.get_by_role("button", name="Publish anyway").click()
    page.get_by_role("link", name="Back to the day").click()
    expect(page.locator("#lead")).to_contain_text("Tue 14 Jan 2025 was published")
    # (4.50 + 4.60 + 4.45 + 4.70) / 4, with the disputed deal
    assert [office.rate()["value"], office.rate(route="antwerp-amsterdam")["value"]] == ["3.60", "4.56"]
    assert "Barges were scarce." in office.channel.everything

    office.admin.say("suspend Editor: away")
    expect(page.locator("#trouble")).to_contain_text("You are not signed in")
    assert errors == []
    assert all(address.startswith(url) for address in asked)
