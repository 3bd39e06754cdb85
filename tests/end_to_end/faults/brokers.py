"""Invented brokers. They know only what their chats show, and keep their own book of deals."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from itertools import starmap

from tests.servers.slack import NotAcknowledged, Post

STARS = """Achernar Aldebaran Algol Altair Antares Arcturus Bellatrix Canopus Capella Castor Deneb Electra Fomalhaut
Hadar Izar Kochab Menkar Mimosa Mizar Nunki Polaris Procyon Regulus Rigel Sirius Spica Thuban Vega Wezen Zosma"""
# By user id. One in six is on Slack, and one in six on WhatsApp.
_IDS = {0: "U{}", 3: "3160000{}"}
COMPANIES = {_IDS.get(n % 6, "{}").format(1000 + n): name for n, name in enumerate(STARS.split())}


def platform_of(chat):
    return "slack" if chat[0] in "UC" else "whatsapp" if chat.startswith("316") else "telegram"


def _panel_row(user, name):
    ids = (user if platform_of(user) == platform else "" for platform in ("telegram", "slack", "whatsapp"))
    return ",".join([name, f"{name} desk", "member", *ids])


PANEL = "\n".join(
    ["company,name,role,telegram_id,slack_id,whatsapp", *starmap(_panel_row, COMPANIES.items())]
)
REF = re.compile(r"(\w{5}) · ")
VOYAGES = ("Rotterdam-Antwerp", "Rotterdam-Amsterdam", "Ghent-Antwerp", "Flushing-Ghent", "Antwerp-Amsterdam")
TONNES = re.compile(r"\b(\d{1,2},\d{3}) t\b")
ANSWERED = re.compile(r" has (confirmed|disputed) ")


@dataclass
class Deal:
    tonnes: int  # no two deals share it, so it tells them apart in any message
    reporter: str
    counterparty: str
    price: str
    verdict: str  # what the counterparty will say
    typed: bool  # and whether they will type it, or tap
    submitted: bool = False
    told: str | None = None  # the verdict, once it has reached the reporter
    overtaken: bool = False  # by a cutoff, so the answer may come too late

    @property
    def is_open(self):
        return not (self.submitted and (self.told or self.overtaken))


class Brokers:
    def __init__(self, telegram, slack, whatsapp, random, clock):
        self._whatsapp, self._read_whatsapp = whatsapp, 0
        self._telegram, self._slack, self._random, self._clock = telegram, slack, random, clock
        self.book, self.messages = {}, 0
        self._read_telegram = self._read_slack = 0
        self._known = set()
        self._thumb, self._taps = ThreadPoolExecutor(1), []  # a tap on Slack blocks until it is acknowledged
        self._leaving = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._leaving = True
        self._thumb.shutdown(cancel_futures=True)

    @property
    def open(self):
        return [deal for deal in self.book.values() if deal.is_open]

    @property
    def are_tapping(self):
        self._taps = [tap for tap in self._taps if not tap.done() or tap.result()]
        return bool(self._taps)

    def report(self):
        random = self._random
        reporter, counterparty = random.sample(sorted(COMPANIES), 2)
        verdict = "disputed" if random.random() < 0.1 else "confirmed"
        price = f"{random.uniform(3.4, 3.8):.2f}"
        deal = Deal(2001 + len(self.book), reporter, counterparty, price, verdict, random.random() < 0.3)
        self.book[deal.tonnes] = deal
        cargo, load = random.choice(("gasoil", "naphtha")), self._clock() + timedelta(days=3)
        terms = f"{deal.tonnes}t {cargo} {random.choice(VOYAGES)} {price} load {load:%d/%m/%Y}"
        self._say(reporter, f"deal {terms} with {COMPANIES[counterparty]}")
        for _ in range(random.randint(1, 2)):
            self._say(random.choice(sorted(COMPANIES)), random.choice(("rates", "mydeals")))

    def react(self):
        """To each new message. False when there was none."""
        shown = self._telegram.api.shown[self._read_telegram :]
        posts = self._slack.posts[self._read_slack :]
        self._read_telegram += len(shown)
        self._read_slack += len(posts)
        for seen in shown:
            if seen.id not in self._known:  # an edit rings no phone
                self._known.add(seen.id)
                self._read(str(seen.chat), seen)
        for post in posts:
            if post.body["user"] == self._slack.bot_user and not post.only_for:
                self._read(post.channel.removeprefix("D"), Post(post.channel, post.body))
        arrived = self._whatsapp.api.shown[self._read_whatsapp :]
        self._read_whatsapp += len(arrived)
        for seen in arrived:
            self._read(seen.chat, seen)
        return bool(shown or posts or arrived)

    def come_back(self):
        """Whoever has a deal open on WhatsApp writes in the morning, or its card could be held for them."""
        for user in sorted({deal.reporter for deal in self.open if platform_of(deal.reporter) == "whatsapp"}):
            self._say(user, "rates")

    def _read(self, user, message):
        text = message.text
        if not (tonnes := TONNES.search(text)) or user not in COMPANIES:
            return
        if not (deal := self.book.get(int(tonnes[1].replace(",", "")))):
            return
        # A card that came twice is answered twice, as someone in a hurry would.
        if "Submit" in message.buttons:
            self._tap(user, message, "Submit")
            deal.submitted = True
        elif "Open" in message.buttons:  # a card from an earlier day must be looked at afresh
            self._tap(user, message, "Open")
        elif "Confirm" in message.buttons:
            if deal.verdict == "disputed":
                self._say(user, f"dispute {REF.search(text)[1]} Wrong price")
            elif deal.typed:
                self._say(user, f"confirm {REF.search(text)[1]}")
            else:
                self._tap(user, message, "Confirm")
        elif answered := ANSWERED.search(text):
            deal.told = answered[1]

    def _say(self, user, text):
        self.messages += 1
        if platform_of(user) == "whatsapp":
            self._whatsapp.say(user, text)
        elif user.isdigit():
            self._telegram.say(user, f"/{text}")
        else:
            self._slack.say(user, text)

    def _tap(self, user, message, label):
        self.messages += 1
        if platform_of(user) == "whatsapp":
            self._whatsapp.tap(user, message, label)
        elif user.isdigit():
            self._telegram.tap(user, message, label)
        else:
            self._taps.append(self._thumb.submit(self._tap_until_taken, user, message, label))

    def _tap_until_taken(self, user, message, label):
        """Slack does not repeat a tap. It shows an error, and the person taps again."""
        while not self._leaving:
            with suppress(NotAcknowledged):
                self._slack.tap(user, message, label)
                return
