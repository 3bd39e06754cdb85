"""What Meta posts to the desk."""

from datetime import timedelta

from bot.intake import Intake
from tests.bot.whatsapp.conftest import LYRA, ORION, STRANGER, WITH_LYRA
from tests.office import HEADER, LINE
from tests.servers.whatsapp.webhooks import VERIFY_TOKEN, envelope, signed


def received(office):
    return [record["content"] for record in office.audit("received")]


def test_only_meta_is_answered(phones, server):
    def verify(token):
        query = {"hub.mode": "subscribe", "hub.verify_token": token, "hub.challenge": "1158"}
        return phones.run(phones.http.get("/whatsapp/webhook", params=query))

    def post(content, headers=None):
        return phones.run(phones.http.post("/whatsapp/webhook", content=content, headers=headers)).status_code

    assert (verify(VERIFY_TOKEN).text, verify("wröng").status_code) == ("1158", 403)
    message = server.say(LYRA, "help")
    content, headers = signed(envelope([message]))
    assert phones.post(message, secret="another") == 403
    assert (post(content), post(content + b" ", headers), post(*signed([]))) == (403, 403, 400)
    assert post(*signed(envelope([message], phone_id="another number"))) == 200
    assert received(phones.office) == []


def test_a_body_is_taken_whole_in_the_order_of_writing_and_once(phones, server, monkeypatch):
    office, take = phones.office, Intake._take
    line = server.say(ORION, WITH_LYRA, at=office.now - timedelta(seconds=5))
    submit, broken = server.say(ORION, "submit"), {"type": "text", "from": ["?"]}

    def failing(intake, tx, incoming, sent):
        if incoming.text == "submit":
            raise OSError("The disk is full")
        return take(intake, tx, incoming, sent)

    with monkeypatch.context() as patch:
        patch.setattr(Intake, "_take", failing)
        assert phones.post(submit, line) == 503
    assert (phones.post(submit, broken, line, line), phones.post(line, submit, broken)) == (200, 200)
    assert [each["type"] for each in received(office)] == ["text", "text", "event"]
    assert len(office.deals()) == 1


def test_an_edit_a_deletion_and_a_reaction_change_no_deal(phones, server):
    line = server.say(ORION, WITH_LYRA)
    phones.tap(ORION, phones.new(ORION)[0], "Submit")
    [before], [request] = phones.office.deals(), server.messages(LYRA)
    changed = {"type": "text", "text": {"body": WITH_LYRA.replace("3.55", "9.55")}}
    server.send(ORION, "edit", {"original_message_id": line["id"], "message": changed})
    server.send(ORION, "revoke", {"original_message_id": line["id"]})
    server.send(LYRA, "reaction", {"message_id": request.id, "emoji": "👍"})
    server.send(ORION, "audio", {"id": "7"})
    edit, voice = phones.new(ORION)
    assert edit.text.startswith("You edited a message, and that changes nothing here.")
    assert voice.text.startswith("I can read only text and files")
    assert phones.office.deals() == [before]
    assert [each["type"] for each in received(phones.office)[-4:]] == ["edit", "event", "event", "media"]


def test_marks_forwards_and_replies_are_read_as_the_person_saw_them(phones):
    [first] = phones.say(ORION, "*2500t* _gasoil_ Rotterdam-Antwerp ~3.45~ 3.55 load 18/01 with Lyra")
    assert "2,500 t gasoil\nRotterdam–Antwerp 3.55 EUR/t" in first.text
    [answer] = phones.say(ORION, "yes", context={"forwarded": True})
    assert answer.text.startswith("I find no deal in that forward")
    phones.say(ORION, LINE.replace("2500", "3000"), context={"forwarded": True})
    phones.say(ORION, "yes", context={"id": first.id})
    assert [deal.terms.quantity for deal in phones.office.deals()] == [2500]


def test_a_file_of_deals_is_fetched_and_its_address_is_not_recorded(phones, server, monkeypatch):
    rows = f"{HEADER}A1,2025-01-14 09:00,Orion,Lyra,,gasoil,Rotterdam,Antwerp,2500,3.55,EUR/t,2025-01-18\n"
    server.document(ORION, "deals.csv", rows.encode())
    card = phones.new(ORION)[-1]
    phones.tap(ORION, card, next(label for label in card.buttons if label.startswith("Submit")))
    assert [deal.reporter for deal in phones.office.deals()] == ["Orion"]
    assert "hash=signed" not in str(phones.office.audit())

    server.document(ORION, "gone.csv", b"x")
    server.api.media.clear()
    assert phones.new(ORION)[0].text == "WhatsApp did not hand over the file. Please send it again."
    monkeypatch.setattr("bot.dialogs.member.uploads.LARGEST", 10)
    server.document(ORION, "large.csv", rows.encode())
    assert phones.new(ORION)[0].text.startswith("The file is over 10 bytes.")


def test_a_stranger_is_answered_and_joins_by_the_link_even_with_a_hidden_number(phones):
    office, hidden = phones.office, "NL.13491208655302741918"
    [refusal] = phones.say(STRANGER, "pending")
    assert "open only to its panel and subscribers" in refusal.text

    link = office.admin.say("invite member Vela").text.split()[-1]
    address, _, code = link.partition("?text=start%20")
    assert address == "https://wa.me/31105550100"
    assert "You have joined as member for Vela" in phones.say(hidden, f"start {code}")[0].text
    assert code not in str(office.audit())
    phones.say(hidden, f"my token is {phones.server.env['WHATSAPP_TOKEN']}")
    assert phones.server.env["WHATSAPP_TOKEN"] not in str(office.audit())
    # Their number shows from now on, and they are still the same person.
    assert phones.say(hidden, "pending", **{"from": "31699999999"})[0].text == "No deal awaits your answer."
