"""Every command, and every part of the editor's page, as every role."""

import asyncio

import httpx
import pytest

from bot.dialogs.turn import COMMANDS
from bot.intake import Intake
from bot.platforms.whatsapp.translation import translate
from bot.service import Service
from bot.web import desk_forms
from bot.web.server import application
from bot.web.sign_in import form_token
from notifiers.whatsapp.graph import Graph
from storage.outbox import Chat
from storage.tables import Account
from tests.bot.web.visiting import cookie
from tests.office import AUDITOR, LINE, Office, Seat
from tests.servers.whatsapp.graph import PHONE_ID
from tests.servers.whatsapp.webhooks import envelope

ROLES = {
    "outsider": "outsider",
    "subscriber": "subscriber",
    "member": "cygnus",
    "reporter": "aldebaran",
    "counterparty": "bootes_too",
    "suspended": "draco",
    "editor": "editor",
    "admin": "admin",
    "auditor": "auditor",
}
NUMBERS = {role: f"3160000000{number}" for number, role in enumerate(ROLES)}
GRAPH = Graph("token", PHONE_ID)
MEMBERS, EDITORS = "member reporter counterparty", "editor admin"
PARTIES, READERS = (
    "reporter counterparty",
    f"subscriber reporter {EDITORS}",
)  # the reporter has a published deal
KNOWN = f"{MEMBERS} {READERS} suspended"
RECORDS = f"{EDITORS} auditor"
SETUP = {
    "signoff": "required",
    "own": {
        "own.toml": 'extends = "ara-survey"\n[survey]\n[eligibility.window]\nopens = "00:00"\ncloses = "23:59"'
    },
}
REPORTS = ("ara-cpp", "ara-survey")

# {ref} is an open deal on subjects, {old} a published one, and {card} and {batch} are the reporter's drafts.
ALLOWED = {
    "start": f"{KNOWN} auditor",
    "help": f"{KNOWN} auditor",
    "complain it is wrong": KNOWN,
    "cases": f"{KNOWN} auditor",
    "feedback ara-cpp I agree": KNOWN,
    "cancel": f"{KNOWN} auditor",
    f"deal {LINE}": MEMBERS,
    "bid": MEMBERS,
    "columns": MEMBERS,
    "offer": MEMBERS,
    "mydeals": MEMBERS,
    "pending": MEMBERS,
    "statement": MEMBERS,
    "form deal": MEMBERS,
    "challenge Rotterdam-Antwerp: it never loaded": MEMBERS,
    "challenge {ref} it never loaded": PARTIES,
    "indicate antwerp-amsterdam 4.50": MEMBERS,
    "cover ara-survey": MEMBERS,
    "uncover ara-survey": MEMBERS,
    "amend {ref} 3.60": "reporter",
    "withdraw {ref}": "reporter",
    "fixed {ref}": "reporter",
    "failed {ref}": "reporter",
    "answer {card} 3.60": "reporter",
    "pick {card} 0": "reporter",
    "edit {card}": "reporter",
    "review {card}": "reporter",
    "back {card}": "reporter",
    "submit {card}": "reporter",
    "form {card}": "reporter",
    "cancel {card}": "reporter",
    "row {card} 1": "",  # no barge deal fits several rows
    "meant 00000000 yes": "",  # nobody has been asked
    "choose 00000000 1": "",
    "keep": "",  # nobody has typed a figure that is in doubt
    "batch submit {batch}": "reporter",
    "confirm {ref}": "counterparty",
    "dispute {ref} wrong price": "counterparty",
    "reply {ref} it was standard": PARTIES,
    "why {ref}": f"{PARTIES} {RECORDS}",
    "why #2": f"{PARTIES} {RECORDS}",
    "attach {ref}": f"{PARTIES} {EDITORS}",
    "rates ara-cpp": f"{READERS} auditor",
    "details ara-cpp ranges": f"{READERS} auditor",
    "details #1 method": f"{READERS} auditor",
    "rates ara-cpp pdf": f"{READERS} auditor",
    "history rotterdam-antwerp ara-cpp": f"{READERS} auditor",
    "explain ara-cpp rotterdam-antwerp gasoil": f"{READERS} auditor",
    "average ara-cpp rotterdam-antwerp gasoil january": f"{READERS} auditor",
    "average ara-cpp rotterdam-antwerp gasoil january as Cargo": READERS,
    "averages": f"{READERS} auditor",
    "alert ara-cpp rotterdam-antwerp gasoil above 4": READERS,
    "subscribe ara-cpp": "subscriber reporter admin",
    "subscribe ara-cpp telegram:-5": "admin",
    "unsubscribe ara-cpp telegram:-1001": "admin",
    "deals": RECORDS,
    "desk": RECORDS,
    "page": f"{READERS} auditor",
    "key": f"{KNOWN} auditor",
    "key new": READERS,
    "signout": f"{KNOWN} auditor",
    "queue": RECORDS,
    "approve {ref} fine": EDITORS,
    "include {ref} fine": EDITORS,
    "reject {ref} not fine": EDITORS,
    "exclude {ref} not fine": EDITORS,
    "adjust {ref} 3.50 in ara-cpp two ports": EDITORS,
    "ask {ref} was it standard": EDITORS,
    "documents {ref}": RECORDS,
    f"phone Cygnus: {LINE}": EDITORS,
    "escalations": RECORDS,
    "port Maasoever = Rotterdam": EDITORS,
    "ports": RECORDS,
    "draft ara-cpp": RECORDS,
    "set ara-cpp ghent-antwerp gasoil 4.00 an offer": EDITORS,
    "judged 1 bids-offers": EDITORS,
    "comment ara-cpp Quiet.": EDITORS,
    "publish ara-survey": EDITORS,
    "input EURCHF 0.94": EDITORS,
    "correct ara-cpp fraud exclude {old}: Invented.": EDITORS,
    "revise 1 publish": "editor",  # it is that editor's proposal
    "concerns 1 ara-cpp 14/1": EDITORS,
    "appeal 2 I disagree": "member",  # it is their case
    "audit 2025": RECORDS,
    "consultation": f"{KNOWN} auditor",
    "withhold 1": "subscriber",
    "respond 1 we disagree": EDITORS,
    "acknowledge 1": EDITORS,
    "resolve 1 we checked": EDITORS,
    "invite editor": "admin",
    "panel": "admin",
    "rename Cygnus to Deneb": "admin",
    "move Cygnus desk to Draco": "admin",
    "remove Cygnus: yes": "admin",
    "adopt ara-cpp it cannot wait": "admin",
    "grant #4 ara-cpp": "admin",
    "revoke Subscriber ara-cpp": "admin",
    "resend": "admin",
    "warn Cygnus: take care": "admin",
    "suspend Cygnus: no change": "admin",
    "reinstate Draco": "admin",
}
# What follows "?" is a page's query, or a form's fields. Each form also says ara-cpp and its open day.
ALLOWED_ON_THE_PAGE = {
    "GET /desk?report=ara-cpp": RECORDS,
    "GET /desk/deals/2": RECORDS,
    "GET /desk/draft": RECORDS,
    "POST /desk/decide?ref={ref}&version=1&verb=reject&reason=not fine": EDITORS,
    "POST /desk/adjust?ref={ref}&version=1&figure=3.50&reason=two ports": EDITORS,
    "POST /desk/ask?ref={ref}&version=1&question=was it standard": EDITORS,
    "POST /desk/set?route=ghent-antwerp&product=light-ends&figure=4.00&reason=an offer": EDITORS,
    "POST /desk/comment?text=Quiet.": EDITORS,
    "POST /desk/publish?report=ara-survey&day=2025-01-14&fingerprint=old": EDITORS,
}


class OnWhatsApp(Seat):
    def send(self, kind, text):
        """A tap, as Meta posts it. It must get a new message, because nothing can be edited there."""
        reply = {"type": "button_reply", "button_reply": {"id": text, "title": "Tap"}}
        tap = {"id": "wamid.1", "from": self.user, "timestamp": int(self.office.now.timestamp())}
        [incoming] = translate(envelope([{**tap, "type": "interactive", "interactive": reply}]), GRAPH, ())
        before = len(self.messages)
        [self.answer] = self.office.intake.handle([(incoming, None)])
        assert (incoming.kind, len(self.messages) > before) == (kind, True)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    file = tmp_path_factory.mktemp("permissions") / "desk.db"
    office = Office(f"sqlite:///{file}", REPORTS, **SETUP)
    old = office.aldebaran.report()
    office.at("16:31")
    office.editor.say("publish ara-cpp")
    office.at("2025-01-15 10:00")
    changed = 'extends = "ara-cpp"\n[outliers]\nlimit = 3'
    office.restart(signoff="required", own=SETUP["own"] | {"changed.toml": changed})
    ref = office.aldebaran.report(f"{LINE.replace('2500', '2750')} vessel Zephyrine on subs")
    batch = office.aldebaran.say(f"{LINE.replace('2500', '3100')}\n{LINE.replace('2500', '3200')}").buttons[
        "Submit all"
    ]
    card = office.aldebaran.say(f"deal {LINE.replace('3.55', '35.5')}").buttons["Cancel"]
    office.join(AUDITOR)
    office.editor.say("set ara-cpp flushing-ghent gasoil 3.70 an offer")
    office.pleiades.say("complain a rate was wrong")
    office.pleiades.tap("No single day")
    office.cygnus.say("complain the method is wrong")
    office.cygnus.tap("No single day")
    office.editor.say("resolve 2 it is right")
    office.subscriber.say("feedback ara-cpp I disagree")
    office.editor.say(f"correct ara-cpp fraud exclude {old}: Invented.")
    office.admin.say("suspend Draco: warned twice")
    with office.desk() as desk:
        for role, name in ROLES.items():
            seat = getattr(office, name)
            if person := desk.person_in(Chat(seat.platform, seat.user)):
                desk.tx.save(
                    Account(
                        platform="whatsapp", user=NUMBERS[role], person_id=person.id, last_heard=office.now
                    )
                )
    office.database.close()
    return file, office, {"old": old, "ref": ref, "card": card.split()[-1], "batch": batch.split()[-1]}


def test_the_table_has_every_command():
    assert {text.split()[0] for text in ALLOWED} == set(COMMANDS)


@pytest.mark.parametrize("text", ALLOWED)
def test_only_these_roles_may(prepared, text):
    file, office, names = prepared
    untouched, allowed = file.read_bytes(), set()
    office.intake = Intake(office.database, office.agency)  # or the outsider would be refused as a flood
    for place, (role, name) in enumerate(ROLES.items(), list(ALLOWED).index(text)):
        # For each command, every third role is on WhatsApp, and the next command has other roles there.
        seat = OnWhatsApp(office, NUMBERS[role]) if place % 3 == 0 else getattr(office, name)
        before = len(seat.everything)
        # As a tap: a button's data can be made up, so it is no more trusted than typing.
        seat.send("tap", text.format(**names))
        said = seat.everything[before:]
        assert "went wrong" not in said
        if not seat.answer.refused:
            allowed.add(role)
        if role in ("outsider", "subscriber", "member", "suspended") and "{" in text:
            assert not any(secret in said for secret in ("Aldebaran", "Bootes", "Zephyrine", "2,750"))
        office.database.close()
        file.write_bytes(untouched)
    assert allowed == set(ALLOWED[text].split())


def test_the_table_has_every_form():
    posted = {text.partition("?")[0] for text in ALLOWED_ON_THE_PAGE if text.startswith("POST")}
    assert posted == {f"POST /desk/{action}" for action in desk_forms.ACTIONS}


@pytest.mark.parametrize("role", ROLES)
def test_a_role_may_use_only_these_parts_of_the_page(prepared, role):
    file, office, names = prepared
    untouched = file.read_bytes()
    # The suspended member's own company is suspended, so they can still be given a session.
    secret = cookie(getattr(office, ROLES[role]))
    transport = httpx.ASGITransport(application(Service(office.database, office.agency, [])))

    async def visit(text):
        method, address = text.format(**names).split(maxsplit=1)
        form = {
            "token": form_token(secret),
            "report": "ara-cpp",
            "day": "2025-01-15",
            **httpx.URL(address).params,
        }
        async with httpx.AsyncClient(transport=transport, cookies={"freightdesk_session": secret}) as client:
            return await client.request(
                method, f"http://desk{address}", data=form if method == "POST" else None
            )

    answers = {text: asyncio.run(visit(text)) for text in ALLOWED_ON_THE_PAGE}
    office.database.close()
    file.write_bytes(untouched)
    for text, answer in answers.items():
        if role in ALLOWED_ON_THE_PAGE[text].split():
            assert answer.status_code == (409 if "fingerprint=old" in text else 200), text
        else:
            assert answer.status_code == (401 if role == "outsider" else 403), text
            assert not any(word in answer.text for word in ("Aldebaran", "Bootes", "Zephyrine", "2,750"))


def test_another_companys_reference_is_answered_like_one_that_does_not_exist(office):
    ref = office.aldebaran.report()
    for verb in ("why", "amend", "withdraw", "confirm", "dispute", "attach", "reply", "fixed", "challenge"):
        real, made_up = (
            office.cygnus.say(f"{verb} {each}").text.replace(each, "") for each in (ref, "Z9ZZZ")
        )
        assert real == made_up
