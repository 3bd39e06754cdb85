"""Conversations where nothing can be edited, and each message is paid for."""

import re

from bot.desk.panel import sessions
from tests.bot.whatsapp.conftest import EDITOR, LYRA, ORION, READER, WITH_LYRA
from tests.office import LINE, Seat


def test_the_guided_conversation_takes_one_message_a_step(phones):
    [card] = phones.say(ORION, "deal")
    for answer in ("gasoil", "Rotterdam-Antwerp", "2500", "3.55", "18/01", "Bootes", "Submit"):
        [card] = phones.tap(ORION, card, answer) if answer in card.buttons else phones.say(ORION, answer)
    assert (card.kind, list(card.buttons)) == ("button", ["Amend", "Withdraw"])

    phones.office.bootes.tap("Confirm")
    [news] = phones.new(ORION)
    assert news.text.startswith("Bootes has confirmed")


def test_a_card_that_moves_on_before_it_is_sent_goes_once_and_with_its_buttons(phones):
    phones.server.say(ORION, WITH_LYRA)
    [card] = phones.say(ORION, "3.60 not 3.55")
    assert ("3.60" in card.text, "Submit" in card.buttons) == (True, True)


def test_an_old_button_answers_with_how_the_deal_stands(phones):
    office = phones.office
    phones.say(LYRA, "pending")
    ref = office.aldebaran.report(WITH_LYRA)
    [first] = phones.new(LYRA)
    office.aldebaran.say(f"amend {ref} 3.60")
    office.aldebaran.tap("Submit")
    [second] = phones.new(LYRA)
    assert (first.kind, "3.60" in second.text) == ("button", True)
    assert "has been amended since" in phones.tap(LYRA, first, "Confirm")[0].text

    [question] = phones.tap(LYRA, second, "Dispute")
    assert question.kind == "list"
    assert phones.tap(LYRA, question, "Wrong price")[0].text.startswith(f"You disputed {ref}.")
    assert "Disputed by Lyra: Wrong price" in phones.tap(LYRA, second, "Confirm")[0].text
    assert office.deal(ref).status == "disputed"


def test_someone_who_has_confirmed_is_told_when_an_amendment_leaves_them_out(phones):
    aldebaran = phones.office.aldebaran
    ref = aldebaran.report(WITH_LYRA)
    phones.tap(LYRA, *phones.new(LYRA), "Confirm")
    aldebaran.say(f"amend {ref} 3.60 with Bootes")
    aldebaran.tap("Submit")
    assert [each.text for each in phones.new(LYRA)] == [
        f"Aldebaran has amended {ref} (2,500 t gasoil, Rotterdam–Antwerp 3.55 EUR/t). "
        "That version no longer stands, and the new one does not name your company."
    ]


def test_stop_says_how_to_end_the_posts(phones):
    assert "type: unsubscribe" in phones.say(READER, "STOP")[0].text


def test_a_reply_to_any_piece_of_a_long_card_finds_its_deal(phones, monkeypatch):
    monkeypatch.setattr("notifiers.adapting.layout.MARKS_A_PART", 400)
    phones.say(LYRA, "pending")
    ref = phones.office.aldebaran.report(WITH_LYRA)
    top, bottom = phones.new(LYRA)
    phones.office.cygnus.report(WITH_LYRA.replace("2500", "3000"))
    assert (top.buttons, list(bottom.buttons)) == ({}, ["Confirm", "Dispute"])
    phones.say(LYRA, "yes", context={"id": top.id})
    assert [deal.ref for deal in phones.office.deals() if deal.status == "confirmed"] == [ref]


def test_a_reply_to_ones_own_line_changes_the_card_of_that_line(phones, server):
    first = server.say(ORION, LINE)
    phones.say(ORION, LINE.replace("2500", "4000"))
    [card] = phones.say(ORION, "3.60", context={"id": first["id"]})
    assert "2,500 t gasoil\nRotterdam–Antwerp 3.60 EUR/t" in card.text


def test_a_sign_in_link_is_sent_whole_is_stored_nowhere_and_its_use_is_news(phones, server):
    [message] = phones.say(EDITOR, "desk")
    secret = re.search(r"/sign-in/(fds_[0-9a-f]{48})\n", message.text)[1]
    assert server.api.bodies[-1]["text"]["preview_url"] is False
    with phones.office.desk() as desk:
        sessions.use_link(desk, secret)
    assert phones.new(EDITOR)[0].text.startswith("Your link was used")
    file = phones.office.database.file
    assert not any(secret.encode() in each.read_bytes() for each in file.parent.glob(f"{file.name}*"))


def test_a_subscriber_gets_one_message_a_day_and_asks_for_the_chart_and_the_pdf(phones):
    office = phones.office
    office.restart("ara-cpp", "rhine-live")
    phones.listen()
    for report in ("ara-cpp", "rhine-live"):
        phones.subscribe(READER, report)
    phones.say(READER, "help")
    office.aldebaran.report(LINE.replace("Antwerp 3.55", "Basel 35.50"))
    office.bootes.tap("Confirm")
    office.wait(minutes=1)
    assert ", live" in Seat(office, READER).everything
    assert phones.new(READER) == []

    office.market("3.55")
    office.at("16:31")
    office.print_all(lambda job: job.name.encode())
    [post] = (each for each in phones.new(READER) if "Rhine" not in each.text)
    assert list(post.buttons)[-2:] == ["PDF", "Chart"]
    for label, kind in (("Chart", "image"), ("PDF", "document")):
        phones.tap(READER, post, label)
        office.print_all(lambda job: job.name.encode())
        [file] = phones.new(READER)
        assert (file.kind, file.file[1].decode()) == (kind, file.file[0])
