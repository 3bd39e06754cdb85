"""A link from the chat, the cookie that it gives, and the end of both."""

import asyncio
import re

import pytest

from notifiers import slack
from notifiers.dispatcher import Dispatcher
from notifiers.sender import Pace
from storage import sign_ins
from storage.exposure import cancel_exposed
from tests.bot.web.visiting import link
from tests.office import Seat
from tests.servers.slack import blocks


def is_signed_in(web):
    """Without the form's token, a session is refused as forged and a stranger as unknown."""
    return {403: True, 401: False}[web.post("/sign-out").status_code]


def test_a_link_survives_previews_and_works_once(office, web):
    path = link(office.editor)
    assert [web.head(path).status_code, web.get(path).status_code] == [200, 200]
    assert web.post(path, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert not is_signed_in(web)

    used = web.post(path)
    assert used.headers["location"] == "/desk"
    assert is_signed_in(web)
    assert [web.get(path).status_code, web.post(path).status_code] == [410, 410]
    assert "Your link was used Tue 14 Jan 10:00" in office.editor.last.text
    assert office.audit("signed_in")[0]["content"]["name"] == "Editor"


def test_the_cookie_is_for_https_and_this_host_alone(office, serve_office):
    cookie = serve_office(secure=True).post(link(office.editor)).headers["set-cookie"]
    assert re.fullmatch(r"__Host-\w+=\w+; HttpOnly; Max-Age=43200; Path=/; SameSite=lax; Secure", cookie)


def test_a_link_lasts_ten_minutes_and_a_session_twelve_hours(office, web):
    early, late = link(office.editor), link(office.editor)
    office.set_clock("10:09")
    web.post(early)
    office.set_clock("10:10")
    assert web.post(late).status_code == 410
    office.set_clock("22:08")
    assert is_signed_in(web)
    office.set_clock("22:09")
    assert not is_signed_in(web)


class Recorder:
    overall_pace = Pace(100, 0.01)

    def __init__(self):
        self.sent = {}

    def pace(self, chat):
        return self.overall_pace

    async def send(self, chat, message):
        self.sent[chat] = message
        return "1"


def test_the_secret_reaches_the_private_chat_and_is_stored_nowhere(office, web):
    office.restart(address="https://desk.example")
    office.editor.post("/desk", chat="-77")
    sender = Recorder()

    async def dispatch():
        dispatcher = Dispatcher(office.database, {"telegram": sender})
        running = asyncio.create_task(dispatcher.run())
        while not sender.sent:
            await asyncio.sleep(0.01)
        running.cancel()
        await dispatcher.finish()

    asyncio.run(dispatch())
    [(chat, message)] = sender.sent.items()
    secret = sign_ins.SECRET.search(message.text)[0]
    address = f"https://desk.example/sign-in/{secret}"
    assert chat == "701"
    blocks.check_message(rendered := slack.render(message))
    assert rendered["blocks"][1]["elements"][0]["elements"][0]["url"] == address

    office.editor.say(f"comment ara-cpp see {address}")
    office.outsider.say(secret)
    assert web.post(f"/sign-in/{secret}").status_code == 303
    [cookie] = web.cookies.values()
    office.editor.say(cookie)
    stored = b"".join(file.read_bytes() for file in office.database.file.parent.glob("freightdesk.db*"))
    assert b"desk.example/sign-in/[secret]" in stored
    assert secret[4:].encode() not in stored
    assert cookie[4:].encode() not in stored


def test_a_link_in_an_attached_document_is_cancelled(office, web):
    ref, path = office.aldebaran.report(), link(office.editor)
    office.editor.upload("notes.txt", f"Open {path}", f"attach {ref}")
    cancel_exposed(office.database)
    assert web.post(path).status_code == 410


@pytest.mark.parametrize(
    "changes",
    [
        ["suspend Chief: away", "reinstate Chief"],
        ["suspend Draco: warned twice", "reinstate Draco"],
        ["remove Chief: yes"],
        ["Draco,,Chief,member,402,,", "Draco,,Chief,editor,402,,"],
        ["Draco,,Chief,editor,403,,", "Draco,,Chief,editor,402,,"],
    ],
    ids=["suspended", "company suspended", "removed", "role lost", "account replaced"],
)
def test_a_session_ends_with_the_right_and_does_not_come_back_with_it(office, web, changes):
    office.join("Draco,,Chief,editor,402,,")
    chief = Seat(office, "402")
    web.post(link(chief))
    unused, others = link(chief), link(office.editor)
    for change in changes:
        office.join(change) if "," in change else office.admin.say(change)
        assert not is_signed_in(web)
        assert web.post(unused).status_code == 410
    assert web.post(others).status_code == 303


def test_signing_out_in_the_chat_ends_every_session(office, web):
    web.post(link(office.editor))
    unused = link(office.editor)
    office.editor.tap("Sign out")
    assert not is_signed_in(web)
    assert web.post(unused).status_code == 410
