"""A reply acts on the card that it replies to. All deals are invented."""

from engine.deal import Status
from storage import outbox
from storage.outbox import Chat
from tests.bot.dialogs.test_talking import FOR_ALDEBARAN, OTHER, prices, statuses
from tests.bot.serving import serving
from tests.bot.slack.desk import until
from tests.office import LINE


def delivered(office, chat):
    """The server has a message a moment before the desk has recorded its id. No person replies that fast."""

    def is_recorded():
        with office.database.read() as tx:
            return not outbox.waiting_for(tx, chat)

    until(is_recorded)


def test_on_telegram(ara, telegram_server):
    telegram = telegram_server
    with serving(ara, telegram):
        telegram.say(101, LINE)
        first = telegram.wait_for(101, "3.55 EUR/t")
        telegram.say(101, OTHER)
        telegram.wait_for(101, "4.10 EUR/t")
        delivered(ara, Chat("telegram", "101"))
        telegram.reply(101, "3.60", first)
        changed = telegram.wait_for(101, "3.60 EUR/t")
        assert "gasoil" in changed.text
        delivered(ara, Chat("telegram", "101"))
        telegram.reply(101, "yes", changed)
        telegram.wait_for(202, "Is this your deal?")
        telegram.say(202, "ok")
        telegram.wait_for(101, "Bootes has confirmed")
    assert (prices(ara), statuses(ara)) == (["3.60"], [Status.CONFIRMED])


def test_in_a_slack_thread(ara, slack_server):
    slack = slack_server
    with serving(ara, slack):
        slack.say("U201", FOR_ALDEBARAN)
        first = slack.wait_for("U201", "4.25 EUR/t")
        slack.say("U201", OTHER.replace("Bootes", "Cygnus"))
        slack.wait_for("U201", "4.10 EUR/t")
        for text, answer in (
            ("4.30", "4.30 EUR/t"),
            ("yes", "Received"),
            ("sorry 4.35", "to this?"),
            ("ok", "version 2"),
        ):
            delivered(ara, Chat("slack", "U201"))
            slack.reply("U201", text, first)
            assert slack.wait_for("U201", answer).thread == first.ts
    assert prices(ara) == ["4.35"]


def test_a_yes_to_an_earlier_copy_shows_the_card_as_it_stands(office):
    broker = office.aldebaran
    first = broker.say(LINE)
    broker.say("3.60")
    assert "3.60 EUR/t" in broker.reply("submit", first).text
    assert office.deals() == []
    broker.read().say("yes")
    assert "Amend" in broker.reply("3000t", first).text


def test_a_reply_to_a_cancelled_card_leaves_the_newest_alone(office):
    broker = office.aldebaran
    first, second = broker.say(LINE), broker.say(OTHER)
    assert broker.reply("cancel", first).text.startswith("Cancelled")
    for text in ("3.60", "yes", "edit price"):
        assert "was cancelled" in broker.reply(text, first).text
    broker.tap("Submit", on=second)
    assert prices(office) == ["4.10"]


def test_replies_to_a_receipt_add_up_and_a_whole_line_is_asked_about(office):
    broker = office.aldebaran
    ref, receipt = broker.report(), broker.last
    broker.report(OTHER)
    broker.reply("3.60", receipt)
    card = broker.reply("2800t", receipt)
    assert all(text in card.text for text in (f"Amend {ref}", "2,800 t", "3.60 EUR/t"))
    assert list(broker.reply(OTHER, receipt).buttons)[:2] == ["A new deal", f"Amend {ref}"]
    assert "2,500 t gasoil" in broker.reply("same again, 3.70", receipt).text
    assert "Yes, withdraw it" in broker.reply("withdraw", receipt).buttons
    assert Status.WITHDRAWN not in statuses(office)


def test_the_counterparty_answers_the_card_replied_to_and_only_its_version(office):
    broker, other = office.aldebaran, office.bootes_too
    broker.report()
    first = other.last
    broker.report(OTHER)
    second = other.last
    broker.say("sorry 4.20")
    broker.tap("Submit")
    other.reply("yes", first)
    assert "4.20 EUR/t" in other.reply("yes", second).text
    assert "amended since" in other.reply("confirm", second).text
    assert statuses(office) == [Status.CONFIRMED, Status.UNCONFIRMED]


def test_a_company_that_an_amendment_dropped_learns_nothing_by_replying(office):
    office.aldebaran.report()
    card = office.bootes_too.last
    office.aldebaran.say("not Bootes, Cygnus")
    office.aldebaran.tap("Submit")
    office.draco.report(OTHER)
    for text in ("yes", "why", "3.60"):
        assert "no longer" in office.bootes_too.reply(text, card).text
    assert "Cygnus" not in office.bootes_too.everything
    assert Status.CONFIRMED not in statuses(office)


def test_a_reply_to_news_is_about_its_deal(office):
    broker = office.aldebaran
    ref = broker.report()
    broker.report(OTHER)
    office.bootes.say(f"dispute {ref} wrong price")
    assert broker.reply("3.60", broker.last).text.startswith(f"Amend {ref}")
    office.editor.reply("ask were the terms standard?", office.editor.last)
    broker.reply("two discharge ports", broker.last)
    broker.tap("Send to the editors")
    assert "two discharge ports" in office.editor.last.text


def test_a_reply_to_another_card_is_not_the_reason_that_was_asked_for(office):
    broker = office.aldebaran
    card = broker.say(LINE)
    office.cygnus.report(FOR_ALDEBARAN)
    broker.tap("Dispute")
    assert "3.60 EUR/t" in broker.reply("3.60", card).text
    assert statuses(office) == [Status.UNCONFIRMED]


def test_a_change_in_reply_to_an_unknown_message_asks_which_card(office):
    broker = office.aldebaran
    broker.say(LINE)
    broker.say(OTHER)
    assert "Reply to the card" in broker.say("3.60", replies_to="their own line").text
