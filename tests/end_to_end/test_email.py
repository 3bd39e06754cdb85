import email
import email.policy
import re

import httpx
import pytest
from aiosmtpd.controller import Controller

from tests.end_to_end.site import eventually
from tests.office import LINE
from tests.servers.postgresql import free_port


class Mailbox(list):
    refusals = 0

    async def handle_DATA(self, server, session, envelope):
        if self.refusals:
            self.refusals -= 1
            return "451 Try again later"
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def mailbox(site):
    controller = Controller(
        box := Mailbox(), hostname="127.0.0.1", port=free_port(), server_hostname="mail.test"
    )
    controller.start()
    site.env |= {"SMTP_URL": f"smtp://127.0.0.1:{controller.port}", "FREIGHTDESK_PUBLIC_URL": site.url}
    yield box
    controller.stop()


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
