import pytest

from bot.incoming import Answer
from notifiers.message import Button, Field, Form, Message, table
from notifiers.slack import HOME_CUT, render_home
from tests.bot.slack.desk import both_modes, until
from tests.servers.slack import Post, blocks

HOME = Message.of("Rates <!channel>", table(["Basel 21.50"]), buttons=[[Button("Confirm", "confirm D7")]])


def opened(workspace, inbox):
    inbox.answer = Answer(home=HOME)
    workspace.open_home("UANN")
    until(lambda: workspace.homes)
    return workspace.homes["UANN"]


@both_modes
def test_the_home_tab_is_published_in_the_persons_workspace(slack, bootes, running, inbox):
    home = opened(bootes, inbox)
    assert (home.text, home.buttons, slack.homes) == (HOME.text, ["Confirm"], {})
    [got] = inbox.received
    assert (got.kind, got.chat, got.private, got.sent_at) == ("home", "TBOOTES/UANN", True, None)


def test_nothing_is_published_for_the_messages_tab_or_without_a_page(slack, running, inbox):
    slack.open_home("UANN", tab="messages")
    slack.open_home("UBOB")
    until(lambda: len(slack.delivery.acknowledged) == 2)
    assert ([got.user for got in inbox.received], slack.homes) == (["UBOB"], {})


def test_a_page_that_slack_refuses_is_still_acknowledged_at_once(slack, running, inbox):
    inbox.answer = Answer(home=HOME)
    slack.fail("views.publish", 503)
    slack.open_home("UANN")
    until(lambda: slack.delivery.acknowledged)
    assert (len(inbox.received), slack.homes) == (1, {})


@both_modes
def test_a_button_is_a_private_tap_and_renews_the_page(bootes, running, inbox):
    home = opened(bootes, inbox)
    inbox.answer = Answer(note="Confirmed.", home=Message.of("Nothing awaits you."))
    bootes.tap("UANN", home, "Confirm")

    _, tap, _ = inbox.received
    assert (tap.kind, tap.text, tap.chat, tap.private) == ("tap", "confirm D7", "TBOOTES/UANN", True)
    assert len(inbox.texts) == 3
    assert bootes.homes["UANN"].text == "Nothing awaits you."
    assert bootes.wait_for("UANN", "Confirmed.").only_for == "UANN"


def test_a_button_can_open_a_form(slack, running, inbox):
    home = opened(slack, inbox)
    inbox.answer = Answer(form=Form("Deal", "deal", (Field("price", "Price"),)))
    slack.tap("UANN", home, "Confirm")
    assert (inbox.received[1].can_open_form, slack.modal("UANN").title) == (True, "Deal")


@pytest.mark.parametrize(
    ("parts", "buttons", "cut"),
    [(["x"] * 70, 30, False), (["x"] * 100, 1, True), (["é" * 100_000], 55, True), (["x"], 2000, True)],
)
def test_any_page_fits_and_says_when_it_was_cut(parts, buttons, cut):
    view = render_home(Message.of(*parts, buttons=[[Button("é" * 99, "x" * 64)]] * buttons))
    blocks.check_home(view)
    shown = Post("", view)
    assert (HOME_CUT in shown.text, len(shown.buttons)) == (cut, min(buttons, 60))
