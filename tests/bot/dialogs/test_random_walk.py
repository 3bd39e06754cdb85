"""Many people do things in a random order. The walk keeps its own record of who is who, and checks every step.

For a longer search: WALKS=50 STEPS=400 pytest tests/bot/dialogs/test_random_walk.py
"""

import os
import random
import re
from dataclasses import dataclass, field
from datetime import timedelta

import pytest
from sqlmodel import select

from notifiers.message import Message
from storage import codec, deals, panel
from storage.tables import Outgoing
from tests.office import SEATS, Seat

REPORTS = ("ara-cpp", "faragd-live")
WALKS, STEPS = int(os.environ.get("WALKS", "2")), int(os.environ.get("STEPS", "120"))
EDITORS = {"701", "801", "501"}
PRICES = ("3.45", "3.50", "3.55", "3.60", "3.70", "4.60", "35.5")


@dataclass
class Known:
    """A deal. Companies are known here by the names that they started with."""

    vessel: str
    user: str
    reporter: str
    named: set
    dropped: set = field(default_factory=set)  # by an amendment


class Walk:
    def __init__(self, office, seed):
        self.office, self.random, self.seen, self.buttons, self.deals = office, random.Random(seed), 0, [], {}
        office.join("Draco,,Draco editor,editor,501,,")
        office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
        self.company = {
            "101": "Aldebaran",
            "U201": "Bootes",
            "202": "Bootes",
            "301": "Cygnus",
            "401": "Draco",
        }
        self.company |= {"501": "Draco", "601": "Pleiades"}
        self.name = {company: company for company in self.company.values()}
        self.group = {"Aldebaran": "Taurus", "Pleiades": "Taurus"}
        self.seats = {user: Seat(office, user) for user in (*SEATS.values(), "501") if user != "-1001"}
        self.confirmations, self.count = set(), 0

    def pick(self, items):
        return self.random.choice(sorted(items))

    def step(self):
        weights = {"report": 7, "answer": 7, "tap": 7, "amend": 2, "decide": 3, "look": 2, "correct": 1}
        weights |= {"pry": 3, "change_panel": 2, "change_method": 0.5, "wait": 2, "cross_cutoff": 1}
        self.count += 1
        self.office.now += timedelta(seconds=40)
        getattr(self, self.random.choices(list(weights), list(weights.values()))[0])()
        self.check()

    def ref(self):
        return self.random.choice(list(self.deals)[-6:] or ["Z9ZZZ"])

    def report(self):
        user, vessel = self.pick(self.company), f"Zephyr{self.count}x"
        named = self.random.sample(
            sorted(set(self.name) - {self.company[user]}), self.random.choice((1, 1, 2))
        )
        names = [self.name[company] for company in named]
        sides = f"between {' and '.join(names)}" if len(names) == 2 else f"with {names[0]}"
        seat = self.seats[user]
        line = f'2500t gasoil Rotterdam-Antwerp {self.pick(PRICES)} tomorrow {sides} vessel "{vessel}"'
        if "Submit" in seat.say(f"deal {line}").buttons:
            seat.tap("Submit")
            if found := re.match(r"(\w{5}) · Received", seat.about(vessel)[0].text):
                self.deals[found[1]] = Known(vessel, user, self.company[user], set(named))

    def answer(self):
        ref = self.ref()
        named = [u for u, c in self.company.items() if ref in self.deals and c in self.deals[ref].named]
        user = self.pick(named if named and self.random.random() < 0.8 else self.seats)
        self.seats[user].say(self.pick([f"confirm {ref}", f"confirm {ref} v1", f"dispute {ref} wrong price"]))

    def tap(self):
        """Any button that anybody was ever sent, by its owner or by someone else."""
        if self.buttons:
            user, command = self.random.choice(self.buttons[-self.random.choice((20, 2000)) :])
            user = user if user in self.seats and self.random.random() < 0.7 else self.pick(self.seats)
            if not command.startswith(("submit", "remove")):  # the walk would not know what those did
                self.seats[user].send("tap", command)

    def amend(self):
        if (deal := self.deals.get(ref := self.ref())) is None:
            return
        seat, other = self.seats[deal.user], self.pick(set(self.name) - {deal.reporter})
        is_new_side = len(deal.named) == 1 and self.random.random() < 0.5
        card = seat.say(f"amend {ref} {f'with {self.name[other]}' if is_new_side else self.pick(PRICES)}")
        if "Submit" in card.buttons:
            seat.tap("Submit", on=card)
            if is_new_side and not seat.answer.refused:
                deal.dropped, deal.named = deal.named - {other}, {other}

    def decide(self):
        verb = self.pick(["approve", "include", "reject", "ask", "withdraw", "challenge"])
        self.seats[self.pick(EDITORS if self.random.random() < 0.7 else self.seats)].say(
            f"{verb} {self.ref()} checked"
        )

    def look(self):
        commands = ["mydeals", "pending", "queue", "draft ara-cpp", "publish ara-cpp", f"why {self.ref()}"]
        self.seats[self.pick(self.seats)].say(
            self.pick([*commands, "explain ara-cpp rotterdam-antwerp gasoil"])
        )

    def pry(self):
        self.seats[self.pick(self.seats)].say(f"why {self.ref()}")

    def correct(self):
        change = self.pick(
            [f"exclude {self.pick(self.deals or ['Z9ZZZ'])}", "set rotterdam-antwerp gasoil 3.52"]
        )
        if (
            "Publish correction"
            in self.office.editor.say(f"correct ara-cpp clerical {change}: A slip.").buttons
        ):
            self.office.editor.tap("Publish correction")

    def change_panel(self):
        admin, company, user = self.office.admin, self.pick(self.name), self.pick(self.company)
        with self.office.database.read() as tx:
            person = f"#{panel.user(tx, self.seats[user].platform, user)[1].id}"
        match self.pick(["rename", "move", "move", "regroup", "suspend", "remove"]):
            case "rename":
                new = f"{company[::-1].title()}{self.count}"
                assert "now called" in admin.say(f"rename {self.name[company]} to {new}").text
                self.name[company] = new
            case "move" if company != self.company[user]:
                assert "is now" in admin.say(f"move {person} to {self.name[company]}").text
                self.company[user] = company
            case "regroup":
                group = self.pick(["Taurus", "none"])
                assert "is now in" in admin.say(f"move {self.name[company]} to {group}").text
                self.group[company] = company if group == "none" else group
            case "suspend":
                admin.say(f"suspend {self.name[company]}: a test")
                self.answer()
                admin.say(f"reinstate {self.name[company]}")
            case "remove" if len(self.company) > 5 and user not in EDITORS:
                assert "is removed" in admin.say(f"remove {person}: yes").text
                del self.company[user]

    def change_method(self):
        own = f'extends = "ara-cpp"\n[far]\nfactor = {self.pick(["1.15", "1.25", "1.4"])}'
        self.office.restart(own={"own.toml": own}, signoff=self.pick(["auto", "window"]))
        if self.random.random() < 0.5:
            self.office.admin.say("adopt all It cannot wait.")

    def wait(self):
        self.office.wait(minutes=self.random.choice((1, 30, 130)))

    def cross_cutoff(self):
        for _ in range(3):
            self.office.wait(hours=8)

    def check(self):
        with self.office.database.read() as tx:
            rows = tx.session.exec(
                select(Outgoing).where(Outgoing.id > self.seen).order_by(Outgoing.id)
            ).all()
            sent = [(row.chat, codec.load(Message, row.message_json)) for row in rows]
            self.seen = max([self.seen, *(row.id for row in rows)])
            records = [deals.by_ref(tx, ref) for ref in list(self.deals)[-12:]]
            found = (panel.account(tx, seat.platform, user) for user, seat in self.seats.items())
            accounts = {account.person_id: account.user for account in found if account}
        for chat, message in sent:
            assert "went wrong" not in message.text
            self.buttons += [(chat, button.command) for row in message.buttons for button in row]
            for ref, deal in self.deals.items():
                if chat not in EDITORS and (deal.vessel in message.text or f"{ref} (" in message.text):
                    # A company that an amendment drops is told so, with the terms that it already has.
                    retired = deal.dropped if "no longer stands" in message.text else set()
                    assert self.company.get(chat) in {deal.reporter, *deal.named, *retired}, message.text
        for record in records:
            for event in (
                e for e in record.events if e.action == "confirmed" and e.id not in self.confirmations
            ):
                self.confirmations.add(event.id)
                deal, user = self.deals[record.ref], accounts[event.person_id]
                sides = [self.group.get(company, company) for company in (self.company[user], deal.reporter)]
                assert user != deal.user
                assert sides[0] != sides[1]
                assert self.company[user] in deal.named


@pytest.mark.parametrize("seed", range(WALKS))
def test_nobody_sees_anothers_deal_or_confirms_their_own(open_office, seed, caplog):
    walk = Walk(open_office(*REPORTS), seed)
    for _ in range(STEPS):
        walk.step()
    assert walk.confirmations
    assert walk.office.published("ara-cpp")
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
    # Closing the office verifies the audit chain, and replays every publication.
