"""People who have not written for 24 hours, and messages that fail after Meta has taken them."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.bot.whatsapp.conftest import LYRA, ORION, READER, WITH_LYRA
from tests.servers.whatsapp.rules import Refusal


def templates(messages):
    return [each.template and each.template.removeprefix("freightdesk_") for each in messages]


def test_a_request_and_its_reminder_pass_a_message_that_waits(phones):
    office = phones.office
    office.admin.say("warn Lyra: take care")
    ref = office.aldebaran.report(f"{WITH_LYRA} vessel Vega")
    [request] = phones.new(LYRA)
    office.wait(hours=2)
    [reminder] = phones.new(LYRA)
    assert templates([request, reminder]) == ["request", "reminder"]
    for term in (ref, "2,500 t gasoil", "Rotterdam–Antwerp 3.55 EUR/t", "18 Jan", "Vega", "Aldebaran"):
        assert term in request.text
    assert (phones.count("held"), phones.late) == (1, [])

    warning, answer = phones.say(LYRA, "yes")
    assert warning.text.startswith("This message has waited 2 hours for you.\n\n*A warning to Lyra")
    assert answer.text.startswith(f"You confirmed {ref}")
    assert office.deal(ref).status == "confirmed"


def test_the_window_lasts_a_day_from_the_newest_message_in_whatever_order_they_come(phones):
    office = phones.office
    phones.say(LYRA, "pending")
    phones.say(LYRA, "pending", at=office.now - timedelta(hours=30))
    office.at("2025-01-15 09:50")
    office.aldebaran.report(WITH_LYRA)
    assert templates(phones.new(LYRA)) == [None]
    office.at("10:21")
    assert templates(phones.new(LYRA)) == ["reminder"]


def test_a_quick_reply_days_later_confirms_nothing(phones):
    ref = phones.office.aldebaran.report(WITH_LYRA)
    [request] = phones.new(LYRA)
    phones.office.at("2025-01-17 09:00")
    [answer] = phones.tap(LYRA, request, "Confirm")
    assert answer.text.startswith(f"{ref} takes no more answers. One-sided: nobody answered in time.")
    assert phones.office.deal(ref).status == "unconfirmed"


def test_a_request_that_could_not_go_before_its_cutoff_comes_once_and_as_it_stands(phones, server):
    office = phones.office
    server.api.templates.clear()
    office.aldebaran.report(WITH_LYRA)
    for time in ("10:01", "10:31", "16:31"):
        office.at(time)
        assert phones.new(LYRA) == []
    assert "Run: freightdesk whatsapp templates" in office.admin.about("did not reach")[0].text

    card, _ = phones.say(LYRA, "pending")
    assert "One-sided: nobody answered in time." in card.text
    assert "Confirm" not in card.buttons


def test_a_request_that_is_first_tried_after_its_cutoff_is_not_worth_a_template(phones):
    phones.office.aldebaran.report(WITH_LYRA)
    phones.office.set_clock("16:31")
    assert (phones.new(LYRA), phones.count("held")) == ([], 1)


def test_terms_that_do_not_fit_a_template_are_never_confirmed_unseen(phones, monkeypatch):
    sender = phones.platform.sender
    monkeypatch.setattr(sender, "abilities", replace(sender.abilities, notice_size=100))
    ref = phones.office.aldebaran.report(WITH_LYRA)
    assert templates(phones.new(LYRA)) == ["waiting"]
    card, _ = phones.say(LYRA, "yes")
    assert phones.office.deal(ref).status == "unconfirmed"
    assert phones.tap(LYRA, card, "Confirm")[0].text == f"You confirmed {ref}."


def test_the_post_goes_as_a_template_and_its_correction_is_announced(phones):
    office = phones.office
    phones.subscribe(READER)
    office.market("3.50")
    wrong = office.aldebaran.report()
    office.at("16:31")
    office.print_all(lambda job: b"chart")
    [post] = phones.new(READER)
    rate = office.rate()["value"]
    assert f"R'dam–Antwerp, middle distillates: {rate} EUR/t" in post.text
    assert office.channel.about("Audit")[0].text.split("Audit ")[1] in post.text
    assert list(office.audit("sent")[-1]["content"]["message"]) == ["notice"]

    office.editor.say(f"correct ara-cpp fraud exclude {wrong}: It was invented.")
    office.editor.tap(next(iter(office.editor.last.buttons)))
    [pointer] = phones.new(READER)
    assert "*Correction: ARA barges" in pointer.text
    office.at("2025-01-15 16:31")
    phones.new(READER)
    [correction] = phones.tap(READER, pointer, "Show")
    assert f"{rate} → 3.50" in correction.text
    assert "Tue 14 Jan" in phones.tap(READER, post, "All rates")[0].text


@pytest.mark.parametrize("change", ["suspend Lyra desk: for now", "move Lyra desk to Draco"])
def test_someone_who_has_lost_their_place_does_not_get_what_was_held(phones, change):
    phones.office.admin.say("warn Lyra: take care")
    phones.settle()
    phones.office.admin.say(change)
    assert not any("take care" in each.text for each in phones.say(LYRA, "pending"))


def test_a_poll_that_has_closed_is_not_delivered(phones):
    office = phones.office
    office.restart("ara-survey")
    phones.listen()
    phones.say(LYRA, "cover ara-survey")
    for time in ("15:01", "2025-01-15 14:01"):
        office.at(time)
        phones.settle()
    assert phones.count("held") == 1
    office.at("15:01")
    assert not any("where do you see" in each.text for each in phones.say(LYRA, "pending"))
    assert len(office.audit("lapsed")) == 1


@pytest.mark.parametrize("status_first", [False, True])
def test_a_send_that_fails_later_counts_as_failed(phones, server, status_first):
    office = phones.office
    phones.subscribe(READER)
    server.api.unreachable[READER] = 131026
    office.at("16:31")
    if status_first:
        phones.send_without_recording()
        assert office.audit("sent") == []
        assert phones.post(*server.webhooks.waiting) == 200
    phones.settle()
    assert [each["content"]["status"] for each in office.audit("delivery")] == ["failed"]
    assert (phones.count("failed"), len(office.audit("undelivered"))) == (1, 1)

    office.wait(minutes=1)
    assert "that the person uses WhatsApp" in office.admin.last.text
    server.api.unreachable.clear()
    office.admin.tap("Send again")
    assert templates(phones.new(READER)) == ["post"]


@pytest.mark.parametrize("at_once", [False, True])
def test_when_meta_says_that_the_window_is_shut_the_template_goes(phones, server, at_once):
    phones.say(LYRA, "pending")
    if at_once:
        server.fail(131047)
    else:
        server.api.unreachable[LYRA] = 131047
    phones.office.aldebaran.report(WITH_LYRA)
    phones.send()
    server.api.unreachable.clear()
    phones.settle()
    assert templates(server.messages(LYRA)) == [None, "request"]
    assert phones.count("failed") == 0


def test_the_template_goes_once_however_late_each_piece_fails(phones, server, monkeypatch):
    monkeypatch.setattr("notifiers.adapting.layout.MARKS_A_PART", 400)
    phones.say(LYRA, "pending")
    phones.office.aldebaran.report(WITH_LYRA)
    for piece in phones.new(LYRA):
        server.report(piece.id, LYRA, "failed", Refusal(131047, "Re-engagement message"))
        phones.settle()
    assert templates(server.messages(LYRA)) == [None, None, None, "request"]


def test_every_status_is_audited_once_however_many_come(phones, server):
    for number in range(40):
        server.report(f"wamid.{number}", ORION, "read")
    server.report("wamid.unknown", ORION, "failed", Refusal(131026, "Undeliverable"))
    server.repeat(*server.webhooks.waiting[:5])
    phones.settle()
    assert (len(phones.office.audit("delivery")), phones.count("failed")) == (41, 0)


def test_a_passing_error_and_a_refused_token_lose_no_message(phones, server):
    for code, status in ((130429, 400), (131056, 400), (190, 401), (131000, 500)):
        server.fail(code, status)
    assert phones.say(LYRA, "pending") == []
    for _ in range(4):
        phones.office.wait(seconds=10)
        phones.settle()
    assert [each.text for each in server.messages(LYRA)] == ["No deal awaits your answer."]
