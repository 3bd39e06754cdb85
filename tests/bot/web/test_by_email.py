"""The rates by e-mail: through the real dispatcher to a local mail server, and back by the real link."""

import asyncio
import json
import re

import httpx
import pytest

from bot.platforms.mail import Mail
from bot.service import Service
from bot.web.server import application
from notifiers.dispatcher import Dispatcher
from notifiers.email import EmailSender
from notifiers.sender import Pace
from storage import outbox
from tests.bot.web.conftest import COMMENT, PLANTED
from tests.notifiers.documents.reading import pdf_text, sheets, workbook_xml
from tests.office import LINE
from tests.servers.smtp import Mailbox

LYRA, VELA = "rates@lyra.example", "desk@vela.example"
CORRECT = "correct ara-cpp 14/1 calculation set rotterdam-antwerp gasoil 3.52: A wrong sum."


class Post:
    """The office's e-mail. Each step runs when a test asks for it."""

    def __init__(self, office, box):
        self.office, self.box = office, box
        self.mail = Mail(box.url, None, "https://desk.example", office.database, office.agency)

    def subscribe(self, address, words="ara-cpp"):
        assert "subscribed" in self.office.admin.say(f"subscribe {words} email:{address}").text

    def deliver(self):
        """Sends all that can go at this moment, and gives the new mails."""
        count = len(self.box)

        async def run():
            dispatcher = Dispatcher(self.office.database, {"email": self.mail.sender})
            while self._can_go():
                await dispatcher._advance()
                await dispatcher.finish()
                dispatcher._attempts.clear()

        asyncio.run(run())
        return self.box[count:]

    def _can_go(self):
        with self.office.database.read() as tx:
            return bool(outbox.next_in_line(tx, "email", 5)[0])

    def request(self, method, url, **more):
        app = application(Service(self.office.database, self.office.agency, [self.mail]))
        return asyncio.run(httpx.AsyncClient(transport=httpx.ASGITransport(app)).request(method, url, **more))


@pytest.fixture
def post(office, monkeypatch):
    monkeypatch.setattr(EmailSender, "overall_pace", Pace(5, 0))
    monkeypatch.setattr(EmailSender, "pace", lambda *_: Pace(1, 0))
    office.market(*["3.50"] * 7, "3.60")
    with Mailbox() as box:
        yield Post(office, box)


def drawn(job):
    return job.name.encode()


def body(mail, kind="plain"):
    return mail.get_body([kind]).get_content()


def attached(mail):
    return {part.get_filename(): part.get_content() for part in mail.iter_attachments()}


def link(mail):
    """As a mail program reads it: from the header's own bytes, with nothing decoded."""
    return re.search(rb"\r\nList-Unsubscribe: <(https://\S+)>\r\n", mail.raw)[1].decode()


def test_each_address_gets_one_mail_with_the_table_and_its_file_and_no_name(office, post, cli):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.40")
    ref = office.aldebaran.report(f"{LINE.replace('3.55', '4.90')} vessel Zephyrine")
    office.editor.say(f"comment ara-cpp {COMMENT}")
    cli("subscribe", "email:Rates@Lyra.example", "ara-cpp")
    cli("subscribe", f"email:{VELA}", "ara-cpp", "--workbook")
    office.at("16:31")
    assert post.deliver() == []
    office.print_all(lambda job: b"" if job.name.endswith(".png") else job.draw())
    post.deliver()

    [lyra], [vela] = post.box.to(LYRA), post.box.to(VELA)
    assert lyra["Subject"] == "freightdesk: ARA barges, clean products, Tue 14 Jan 2025"
    # Seven deals at 3.50 and one at 3.60, of nearly one size, average 3.5125.
    assert re.search(r"R'dam–Antwerp +3\.51 +\+0\.11 .* 8 deals", body(lyra))
    assert "<b>3.51</b>" in body(lyra, "html")
    assert COMMENT in body(lyra)
    assert not re.search("<script|<b>Tight|src=", body(lyra, "html"))
    pdf, book = attached(lyra)["ara-cpp-2025-01-14.pdf"], attached(vela)["ara-cpp-2025-01-14.xlsx"]
    assert "3.51" in pdf_text(pdf)
    assert "Rates" in sheets(book)
    for mail, own, other, file in ((lyra, LYRA, VELA, pdf_text(pdf)), (vela, VELA, LYRA, workbook_xml(book))):
        text = "\n".join([str(mail.items()), body(mail), body(mail, "html"), file])
        assert (mail.recipients, mail["To"]) == ([own], own)
        assert "4.90 EUR/t on" in body(mail)
        assert [name for name in (*PLANTED, ref, other) if name in text] == []
        assert mail.raw.isascii()
    sent = [record["content"]["file"]["name"] for record in office.audit("sent")]
    assert sorted(sent) == ["ara-cpp-2025-01-14.pdf", "ara-cpp-2025-01-14.xlsx"]


def test_a_file_that_cannot_be_drawn_holds_nothing_back(office, post):
    post.subscribe(LYRA)
    office.at("16:31")
    office.print_all(lambda job: 1 / 0)
    [mail] = post.deliver()
    assert attached(mail) == {}
    assert all(text in body(mail) for text in ("3.51", "was not ready, so it is not attached"))


def test_a_file_that_takes_too_long_follows_the_rates(office, post):
    post.subscribe(LYRA)
    office.at("16:31")
    office.wait(minutes=2)
    [rates] = post.deliver()
    office.print_all(drawn)
    [file] = post.deliver()
    assert ("3.51" in body(rates), attached(rates)) == (True, {})
    assert list(attached(file)) == ["ara-cpp-2025-01-14.pdf"]


def test_a_correction_follows_its_day_to_those_who_got_it_and_have_not_unsubscribed(office, post):
    post.subscribe(LYRA, "ara-cpp until 14/01")
    post.subscribe(VELA, "ara-cpp short")
    office.at("16:31")
    office.print_all(drawn)
    assert {mail["To"]: len(attached(mail)) for mail in post.deliver()} == {LYRA: 1, VELA: 0}
    post.request("POST", link(post.box.to(VELA)[0]))
    office.at("2025-01-15 16:31")
    post.subscribe("new@example.com")
    office.editor.say(CORRECT)
    office.editor.tap("Publish correction")
    office.print_all(drawn)

    [mail] = post.deliver()
    assert (mail["To"], list(attached(mail))) == (LYRA, ["ara-cpp-2025-01-14-revision-2.pdf"])
    assert "Correction: ARA barges, clean products, Tue 14 Jan 2025" in mail["Subject"]
    assert "value 3.51 → 3.52" in body(mail)
    assert [text for text in (*PLANTED, "15 Jan") if text in body(mail) + body(mail, "html")] == []


def test_one_click_unsubscribes_one_address_from_one_report_and_a_scanner_does_not(office, post):
    for address, report in ((LYRA, "ara-cpp"), (LYRA, "rhine-cpp"), (VELA, "ara-cpp")):
        post.subscribe(address, f"{report} short")
    office.at("16:31")
    mail = next(mail for mail in post.deliver() if mail["To"] == LYRA and "ARA" in mail["Subject"])
    url = link(mail)
    assert mail["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    assert url in body(mail)
    assert url in body(mail, "html")

    assert [post.request(method, url).status_code for method in ("GET", "HEAD")] == [200, 200]
    assert post.request("POST", url[:-9]).status_code == 404
    assert post.request("GET", url.replace("unsubscribe", "confirm")).status_code == 404
    assert office.audit("unsubscribed") == []

    office.at("2025-01-15 16:31")  # this day's mail is queued, and has not left
    for how in ("files", "data"):
        answer = post.request("POST", url, **{how: {"List-Unsubscribe": "One-Click"}})
        assert (answer.status_code, "You are unsubscribed" in answer.text) == (200, True)
    assert len(office.audit("unsubscribed")) == 1
    assert {(m["To"], "ARA" in m["Subject"]) for m in post.deliver()} == {(LYRA, False), (VELA, True)}

    office.subscriber.say(f"complain This does not work: {url}")
    assert url.rpartition(".")[2] not in json.dumps(office.audit())


def test_an_address_that_bounces_or_is_full_blocks_nobody(office, post):
    post.box.bounces = {"a@gone.example": "550 No such user", "b@full.example": "452 Mailbox full"}
    for address in (*post.box.bounces, LYRA):
        post.subscribe(address, "ara-cpp short")
    office.at("16:31")
    assert [mail["To"] for mail in post.deliver()] == [LYRA]
    office.wait(minutes=1)
    assert "email:a@gone.example, SMTP: 550 No such user" in office.admin.last.text

    post.box.bounces = {}
    post.subscribe("a@gone.example", "rhine-cpp")
    office.admin.say("unsubscribe ara-cpp email:a@gone.example")
    office.admin.say("resend")
    assert [mail["To"] for mail in post.deliver()] == ["b@full.example"]


def test_only_an_admin_subscribes_an_address_and_a_suspended_person_gets_nothing(office, post, cli):
    assert "Only an admin" in office.subscriber.say(f"subscribe ara-cpp email:{LYRA}").text
    assert "email:rates@example.com" in cli("subscribe", "email:a@b.example,c@d.example", "ara-cpp", status=2)
    assert "Only a full e-mail" in cli("subscribe", "telegram:-5", "ara-cpp", "--workbook", status=2)
    office.join(f",,Vela,subscriber,,,{VELA}")
    post.subscribe(VELA, "ara-cpp short")
    office.admin.say("suspend Vela: unpaid")
    office.at("16:31")
    assert post.deliver() == []


def test_an_address_hears_of_a_held_report_and_gets_no_live_board(open_office):
    office = open_office("rhine-live", signoff="required")
    office.admin.say(f"subscribe rhine-live email:{LYRA}")
    office.market("27.00", "27.10", voyage="gasoil,Rotterdam,Karlsruhe")
    office.wait(minutes=1)
    office.at("20:00")
    office.wait(hours=2)
    assert office.channel.about("live")
    with Mailbox() as box:
        [mail] = Post(office, box).deliver()
    assert "held for review" in body(mail)
    assert link(mail)
