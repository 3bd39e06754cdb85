"""Holds what the platforms and the brokers saw against what the desk's own commands export."""

import csv
import io
import json
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

from notifiers import words
from tests.end_to_end.faults.brokers import COMPANIES, platform_of


@dataclass
class Verdict:
    figures: dict[str, int] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def none(self, what, found):
        self.figures[what] = len(found := list(found))
        if found:
            self.faults.append(f"{what}: {found[:5]}")


class Check:
    def __init__(self, site, telegram, slack, whatsapp):
        self._site, self._telegram, self._slack, self._whatsapp = site, telegram, slack, whatsapp
        self._servers = {"telegram": telegram, "slack": slack, "whatsapp": whatsapp}
        self.verdict = Verdict()
        self._log = {}
        for line in site.run("audit", "export").stdout.splitlines():
            record = json.loads(line)
            self._log.setdefault(record["kind"], []).append(record["content"])

    def messages(self, acknowledged_by_slack):
        taken = set(map(_identity, [*self._telegram.api.updates.acknowledged, *acknowledged_by_slack]))
        # A direct message on Slack is owed its record even unacknowledged: the desk reads those back.
        taken |= set(map(_identity, self._slack.events))
        taken |= set(map(_identity, self._whatsapp.webhooks.acknowledged))
        stored = Counter(_identity(content["raw"]) for content in self._of("received") + self._of("delivery"))
        statuses = sum(kind == "status" for kind, _ in taken)
        self.verdict.figures["messages acknowledged"] = len(taken) - statuses
        self.verdict.figures["statuses acknowledged"] = statuses
        self.verdict.none("messages lost", taken - stored.keys())
        self.verdict.none("messages stored twice", _repeated(stored))
        self.verdict.none("messages that got an apology", self._of("failure"))

    def deals(self, book):
        rows = list(csv.DictReader(io.StringIO(self._site.run("deals", "export").stdout)))
        stored = Counter(int(row["quantity"]) for row in rows)
        events = Counter((event["deal_id"], event["action"]) for event in self._of("deal_event"))
        counted = Counter(deal["ref"] for day in self._of("publication") for deal in day["evidence"]["deals"])
        self.verdict.figures["deals"] = len(book)
        self.verdict.none("deals lost", book.keys() - stored.keys())
        self.verdict.none("deals doubled", _repeated(stored))
        self.verdict.none(
            "deals changed", (row for row in rows if not _agrees(row, book[int(row["quantity"])]))
        )
        self.verdict.none("answers doubled", _repeated(events))
        self.verdict.none(
            "deals not in exactly one publication", (row["ref"] for row in rows if counted[row["ref"]] != 1)
        )

    def publications(self, days, subscribers):
        published = Counter(content["day"] for content in self._of("publication"))
        expected = Counter(day.isoformat() for day in days)
        self.verdict.figures["publications"] = published.total()
        self.verdict.none("days not published exactly once", (published - expected) + (expected - published))
        copies = {(chat, day): self.posts(chat, day) for chat in subscribers for day in days}
        self.verdict.figures["posts owed"] = len(copies)
        self.verdict.none("posts missing", (key for key, texts in copies.items() if not texts))
        self.verdict.none("posts that differ", (key for key, texts in copies.items() if len(set(texts)) > 1))
        self.verdict.figures["posts repeated"] = sum(len(texts[1:]) for texts in copies.values())

    def posts(self, chat, day):
        return posts_of(self._servers[platform_of(chat)], chat, day)

    def replies(self):
        """A reply that the platform shows and the log does not know was sent again after it."""
        # The run's clock can jump past the end of a window while a message is on its way. That is sent anew.
        shut_out = {
            content["message_id"] for content in self._of("delivery") if content["status"] == "failed"
        }
        new = (c for c in self._of("sent") if not c["edit"] and c["message_id"] not in shut_out)
        sent = Counter(content["chat"].partition(":")[2] for content in new)
        shown = Counter({user: len(self._shown_to(user)) for user in COMPANIES})
        owed = Counter({user: sent[user] for user in COMPANIES})
        self.verdict.figures["replies owed"] = owed.total()
        self.verdict.none("replies missing", [*(owed - shown).elements(), *self._of("undelivered")])
        self.verdict.figures["replies repeated"] = (shown - owed).total()
        broken = [rule for server in self._servers.values() for rule in server.violations]
        self.verdict.none(
            "broken platform rules", (rule for rule in broken if "outside the window" not in rule)
        )
        self.verdict.figures["sent as a window ended"] = len(shut_out)
        self.verdict.figures["templates"] = sum(bool(seen.template) for seen in self._whatsapp.api.shown)

    def proofs(self):
        failed = []
        for command in (("audit", "verify"), ("replay",)):
            if (done := self._site.run(*command, status=None)).returncode:
                failed.append(f"{' '.join(command)}: {done.stdout}{done.stderr}")
        self.verdict.figures["audit records"] = sum(map(len, self._log.values()))
        self.verdict.none("failures of audit verify and replay", failed)

    def _of(self, kind):
        return self._log.get(kind, [])

    def _shown_to(self, user):
        if user.isdigit():
            return self._servers[platform_of(user)].messages(user)
        return [post for post in self._slack.messages(user) if not post.only_for]


def posts_of(platform, chat, day):
    texts = (message.text for message in platform.messages(chat) if not message.file)
    return [text for text in texts if "Audit" in text and words.day(day) in "".join(text.splitlines()[:3])]


def _identity(payload):
    """What the person did, whichever envelope it came in."""
    if str(payload.get("id")).startswith("wamid"):
        return "status" if "status" in payload else "message", payload["id"]
    if "callback_query" in payload:
        return "tap", payload["callback_query"]["id"]
    if "update_id" in payload:
        return "message", payload["message"]["message_id"]
    if "actions" in payload:
        return "tap", payload["actions"][0]["action_ts"]
    return "message", payload.get("event", payload)["ts"]


def _repeated(counts):
    return [key for key, count in counts.items() if count > 1]


def _agrees(row, deal):
    statuses = [deal.told] if deal.told else [deal.verdict, "unconfirmed"]
    return (
        (row["reporter"], row["counterparty"]) == (COMPANIES[deal.reporter], COMPANIES[deal.counterparty])
        and Decimal(row["price"]) == Decimal(deal.price)
        and row["status"] in statuses
        and deal.told in (None, deal.verdict)
    )
