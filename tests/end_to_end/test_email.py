import re

import httpx
import pytest

from tests.end_to_end.site import eventually
from tests.office import LINE
from tests.servers.smtp import Mailbox


@pytest.fixture
def mailbox(site):
    with Mailbox() as box:
        site.env |= {"SMTP_URL": box.url, "FREIGHTDESK_PUBLIC_URL": site.url}
        yield box


def link_for(telegram, mailbox, price):
    count = len(mailbox)
    telegram.say(
        101,
        f'/deal {LINE.replace(" with Bootes", "").replace("3.55", price)} between Eridanus and "<b>Vega</b>"',
    )
    telegram.tap(
        101,
        telegram.wait_for(101, f"Is this right?\n\nDeal: 2,500 t gasoil\nRotterdam–Antwerp {price}"),
        "Submit",
    )
    mail = eventually(lambda: next((m for m in mailbox[count:] if "please confirm" in m["Subject"]), None))
    assert mail["To"] == "desk@eridanus.example"
    return re.search(r"http://\S+", mail.get_content())[0]


def test_a_link_confirms_by_its_button_alone_and_once(browser, site, telegram, mailbox):
    site.import_panel()
    site.start()
    mailbox.refusals = 1
    link = link_for(telegram, mailbox, "3.55")

    assert (httpx.get(link).status_code, httpx.head(link).status_code) == (200, 200)
    assert ",unconfirmed," in site.run("deals", "export").stdout
    forged = link.replace("/confirm/W", "/confirm/X")
    assert forged != link
    assert httpx.post(forged, data={"answer": "confirm"}).status_code == 404

    page = browser.new_page()
    page.goto(link)
    assert "<b>Vega</b>" in page.inner_text("main")
    page.get_by_role("button", name="Confirm").click()
    telegram.wait_for(101, "Eridanus has confirmed")
    used = httpx.post(link, data={"answer": "dispute", "reason": "Second thoughts"})
    assert (used.status_code, "Vega" in used.text) == (410, False)
    assert link.rpartition("/")[2] not in site.log


def test_a_link_disputes_with_a_reason_and_expires(site, telegram, mailbox):
    site.import_panel()
    site.start()
    first, second = link_for(telegram, mailbox, "3.55"), link_for(telegram, mailbox, "3.60")

    assert httpx.post(first, data={"answer": "dispute", "reason": " "}).status_code == 400
    assert httpx.post(first, data={"answer": "dispute", "reason": "It was 3.50"}).status_code == 200
    telegram.wait_for(101, "Their reason: It was 3.50")

    site.set_clock("2025-01-14 16:31")
    assert httpx.post(second, data={"answer": "confirm"}).status_code == 410
