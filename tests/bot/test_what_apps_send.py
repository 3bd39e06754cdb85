"""Formatting, forwards and pastes, from each platform's local server to the deal that is stored."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from storage import outbox
from tests.bot.serving import serving
from tests.bot.slack.desk import until
from tests.office import LINE, local
from tests.servers.slack.people import rich_text

YESTERDAY = local("2025-01-13 23:30")
RECAP = "2500t gasoil Rotterdam-Antwerp 3.55 tomorrow with Cygnus"
HEADINGS = ["No", "Discharge", "Load", "Qty", "Product", "Price", "Load date", "Counterparty"]


class Chat:
    """One broker's private chat. Each attribute is something that they do, and gives the bot's answer."""

    def __init__(self, office, server, user):
        self.office, self.server, self.user = office, server, user
        self.platform = "slack" if user.startswith("U") else "telegram"

    def _is_settled(self):
        with self.office.database.read() as tx:
            return not outbox.waiting_for(tx, outbox.Chat(self.platform, self.user))

    def __getattr__(self, action):
        def act(*arguments, answer, **more):
            before = self.server.messages(self.user)[-1:]
            after = {"after": getattr(before[0], "id", before[0])} if before else {}
            getattr(self.server, action)(self.user, *arguments, **more)
            seen = self.server.wait_for(self.user, answer, **after)
            until(self._is_settled)  # a reply finds its card only once the sending is recorded
            return seen

        return act


@pytest.fixture
def telegram(ara, telegram_server):
    with serving(ara, telegram_server):
        yield Chat(ara, telegram_server, "101")


@pytest.fixture
def slack(ara, slack_server):
    with serving(ara, slack_server):
        yield Chat(ara, slack_server, "U201")


@pytest.fixture(params=["telegram", "slack"])
def broker(request):
    return request.getfixturevalue(request.param)


def voyages(office):
    options = ((deal.terms, deal.terms.options[0]) for deal in office.deals())
    return [(o.load, o.discharge, terms.quantity, str(o.price), terms.load_date.day) for terms, o in options]


def struck(text):
    return {"type": "text", "text": text, "style": {"strike": True}}


def test_struck_out_text_on_telegram_is_left_out_but_stays_on_record(ara, telegram):
    # The ship takes two of the units in which Telegram counts.
    card = telegram.say_struck(
        "🚢 2500t gasoil Rotterdam-Antwerp ~3.55~ 3.60 18/01 with Cygnus", answer="right?"
    )
    assert "⚠" not in card.text
    telegram.say_struck("~submit~", answer="I leave out struck-out text")
    assert ara.deals() == []
    telegram.say("submit", answer="Received")

    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.60", 18)]
    assert "3.55 3.60" in ara.audit("received")[0]["content"]["raw"]["message"]["text"]


def test_struck_out_text_on_slack_is_left_out_but_stays_on_record(ara, slack):
    card = slack.say(
        "2500t gasoil Rotterdam-Antwerp ~3.55~ *3.60* 18/01 with ~Draco~ Cygnus", answer="right?"
    )
    assert "3.60 EUR/t" in card.text
    assert "⚠" not in card.text
    slack.compose("3.", struck("60"), "65", answer="3.65 EUR/t")
    slack.say("_submit_", answer="Received")

    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.65", 18)]
    assert ara.deals()[0].terms.counterparties == ("Cygnus",)
    assert "~3.55~" in str(ara.audit("received")[0]["content"]["raw"])


def test_emoji_and_links_are_no_price(ara, slack):
    line = "&gt; :three: 2500t gasoil Rotterdam-Antwerp 18/01 with Cygnus :+1::skin-tone-2: :100: :team-42:"
    slack.say(f"{line} <https://recaps.example/3.55>", escape=False, answer="What is the price?")
    slack.compose("3.60 ", {"type": "emoji", "name": "+1"}, answer="3.60 EUR/t")
    assert ara.audit("received")[-1]["content"]["text"] == "3.60 👍"

    slack.server.command("U201", "edit")
    assert slack.server.submit("U201", {"price": "3.65 :+1:"}) == {}
    slack.server.wait_for("U201", "3.65 EUR/t")


def test_a_thumbs_up_on_slack_is_a_yes(ara, slack):
    slack.say(RECAP, answer="right?")
    slack.say(":+1::skin-tone-3:", answer="Received")
    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.55", 15)]


def test_a_reply_acts_on_its_own_card_and_not_the_newest(ara, broker):
    first = broker.say(RECAP, answer="2,500 t")
    broker.say(RECAP.replace("2500t", "3000t"), answer="3,000 t")
    changed = broker.reply("3.60", first, answer="3.60 EUR/t")
    broker.reply("yes", changed, answer="Received")
    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.60", 15)]


def test_a_reply_to_ones_own_line_acts_on_its_card(ara, telegram):
    said = telegram.server.say(telegram.user, RECAP)
    own = replace(telegram.server.wait_for(telegram.user, "2,500 t"), id=said, text=RECAP)
    telegram.say(RECAP.replace("2500t", "3000t"), answer="3,000 t")
    assert "2,500 t" in telegram.reply("3.60", own, answer="3.60 EUR/t").text
    telegram.reply("yes", own, answer="Received")
    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.60", 15)]
    assert "2,500 t" in telegram.reply("3.65", own, answer="Amend").text


def test_a_thread_under_ones_own_line_acts_on_its_card(ara, slack):
    own = slack.server.say(slack.user, RECAP)
    slack.server.wait_for(slack.user, "2,500 t")
    slack.say(RECAP.replace("2500t", "3000t"), answer="3,000 t")
    assert "2,500 t" in slack.reply("3.60", own, answer="3.60 EUR/t").text


def test_a_forward_counts_tomorrow_from_its_own_day(ara, broker):
    card = broker.forward(f"{RECAP}, traded 16:45", YESTERDAY, answer="right?")
    assert "Load Tue 14 Jan 2025" in card.text
    assert "You forwarded a message of Mon 13 Jan 2025" in card.text
    broker.say("submit", answer="Received")
    [deal] = ara.deals()
    assert (deal.terms.load_date, deal.traded_at) == (date(2025, 1, 14), local("2025-01-13 16:45"))
    assert deal.reported_at == ara.now

    assert (
        "The load date has passed"
        in broker.forward(RECAP, local("2025-01-10 09:00"), answer="Sat 11 Jan").text
    )
    broker.say("tomorrow", answer="Load Wed 15 Jan")
    assert "⚠" not in broker.forward(RECAP, local("2025-01-14 00:30"), answer="Load Wed 15 Jan").text


def test_a_forward_is_no_command_no_yes_and_no_answer(ara, broker):
    broker.say(RECAP, answer="right?")
    for words in ("/submit", "yes", "👍", "3.60", "cancel", "same again"):
        broker.forward(words, ara.now, answer="I find no deal in that forward")
    assert ara.deals() == []

    broker.say("submit", answer="Received")
    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.55", 15)]


def test_on_telegram_a_forward_commands_nothing_in_a_group_or_as_a_caption(ara, telegram):
    ref = ara.aldebaran.report()
    telegram.server.wait_for("101", "Received")
    telegram.server.forward("101", "/rates", ara.now, chat=-4001)
    telegram.server.api.files["cp"] = b"%PDF invented"
    document = {"file_id": "cp", "file_unique_id": "cp", "file_name": "cp.pdf"}
    telegram.forward(
        "", ara.now, document=document, caption=f"attach {ref}", answer="give the file the caption"
    )
    assert telegram.server.messages(-4001) == []


def test_a_slack_forward_is_read_with_its_comment_and_its_own_formatting(ara, slack):
    blocks = [rich_text("2500t gasoil Rotterdam-Antwerp ", struck("3.55"), "3.60 tomorrow")]
    original = [{"message": {"blocks": blocks}}]
    slack.forward("", YESTERDAY, "with Cygnus", message_blocks=original, answer="With Cygnus")
    slack.say("submit", answer="Received")
    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.60", 14)]


def test_cells_pasted_into_slack_are_read_by_their_headings(ara, slack):
    rows = [
        [
            "1",
            "Antwerp",
            "Rotterdam",
            {"type": "raw_number", "value": 2500},
            "gasoil",
            "3,55",
            "18/01",
            "Cygnus",
        ],
        ["2", "Ghent", "Rotterdam", "3000", "gasoil", rich_text(struck("4.00"), "4.10"), "tomorrow", "Draco"],
        ["3", "Ghent", "Antwerp", "2000", "gasoil", None, "19/01", "Draco"],
    ]
    slack.paste([HEADINGS, *rows], answer="I read 3 deals")
    slack.say("submit all", answer="What is the price?")
    assert voyages(ara) == [
        ("rotterdam", "antwerp", 2500, "3.55", 18),
        ("rotterdam", "ghent", 3000, "4.10", 15),
    ]


def test_a_rich_message_on_telegram_is_read_with_its_merged_cells_and_lists(ara, telegram):
    def row(*cells):
        return [cell if isinstance(cell, dict) else {"text": cell} for cell in cells]

    price = [{"type": "strikethrough", "text": "4.00"}, {"type": "bold", "text": "4.10"}]
    cells = [
        row(*HEADINGS),
        row("1", "Antwerp", {"text": "Rotterdam", "rowspan": 2}, "2500", "gasoil", "3.55", "18/01", "Cygnus"),
        row("2", "Ghent", "3000", "gasoil", price, "19/01", "Draco"),
    ]
    telegram.send(rich_message={"blocks": [{"type": "table", "cells": cells}]}, answer="I read 2 deals")
    telegram.say("submit all", answer="Submitted 2 deals")
    assert voyages(ara) == [
        ("rotterdam", "antwerp", 2500, "3.55", 18),
        ("rotterdam", "ghent", 3000, "4.10", 19),
    ]

    words = ["2000t gasoil Antwerp-Ghent 18/01 with Draco at 3.75", {"type": "superscript", "text": "1"}]
    item = {"label": "1.", "blocks": [{"type": "paragraph", "text": words}]}
    card = telegram.send(rich_message={"blocks": [{"type": "list", "items": [item]}]}, answer="2,000 t")
    assert '"3.75¹" is not a number' in card.text


def test_rows_of_a_deals_file_in_a_code_block_are_read_as_that_file(ara, slack):
    paste = (
        "```ref,status,product,load,discharge,quantity,price,load_date,counterparty\n"
        "A1,confirmed,gasoil,Rotterdam,Antwerp,2500,3.55,2025-01-18,Cygnus\n"
        "A2,withdrawn,gasoil,Rotterdam,Ghent,3000,4.10,2025-01-18,Draco```"
    )
    assert (
        "A2: the file says that it is withdrawn" in slack.say(paste, answer="Pasted table: 1 new deal").text
    )
    slack.say("submit all", answer="Submitted 1 deal")
    slack.say(paste, answer="Submitted before")
    assert voyages(ara) == [("rotterdam", "antwerp", 2500, "3.55", 18)]


def test_a_table_under_a_command_belongs_to_that_command(ara, telegram):
    ref = ara.cygnus.report(LINE.replace("Bootes", "Aldebaran"))
    telegram.server.wait_for("101", ref)
    telegram.say(f"/dispute {ref} our books say:\nref,status,price\nA1,confirmed,3.60", answer=ref)
    assert ara.deal(ref).status == "disputed"


def test_a_thread_reply_that_slack_gave_up_on_is_read_back(ara, slack_server):
    with serving(ara, slack_server):
        slack = Chat(ara, slack_server, "U201")
        card = slack.say(LINE.replace("Bootes", "Cygnus"), answer="right?")
        ara.set_clock("10:05")
        slack.say("3.58", answer="3.58 EUR/t")
    ara.set_clock("10:10")
    slack_server.losing_events = True
    for price in range(60, 76):  # more than a page
        slack_server.reply("U201", f"3.{price}", card)
    slack_server.say("U201", "submit")
    with serving(ara, slack_server):
        slack_server.wait_for("U201", "Received")
    assert [deal.terms.options[0].price for deal in ara.deals()] == [Decimal("3.75")]
