"""Asks which of several commands a person means, or whether they mean the one. Each is a button."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from bot.desk import access
from bot.dialogs import second_look
from bot.dialogs.turn import Turn, command, split
from bot.views.buttons import rows
from engine.errors import BadInput
from notifiers import mailing
from notifiers.message import Button, Message
from storage import conversations
from storage.conversations import Choices


def ask(turn: Turn, *parts: str | None, options: Sequence[Button]) -> None:
    """The commands wait at the desk, because one with the person's own words may not fit a button."""
    token = secrets.token_hex(4)
    options = [*options, Button("No" if len(options) == 1 else "None of these", "")]
    waiting = Choices(token, tuple((option.label, option.command) for option in options))
    conversations.store_choices(turn.desk.tx, access.known(turn.desk).id, waiting)
    *buttons, neither = (replace(o, command=f"choose {token} {n}") for n, o in enumerate(options, 1))
    turn.send(Message.of(*parts, buttons=[*rows(buttons), [neither]]), _card(token))


def ask_again(turn: Turn, question: Message) -> None:
    token = question.buttons[0][0].command.split()[1]
    turn.show(_card(token), question, below=True)


def commands(turn: Turn, question: Message) -> list[str]:
    """What each of a question's buttons says, whether it carries its command or that waits at the desk."""
    said = [button.command for row in question.buttons for button in row]
    waiting = conversations.waiting_choices(turn.desk.tx, access.known(turn.desk).id)
    if waiting and f"choose {waiting.token} 1" in said:
        return [command_ for _, command_ in waiting.options]
    return said


@command("choose", "member")
def choose(turn: Turn, text: str) -> None:
    tx, person = turn.desk.tx, access.known(turn.desk)
    token, number = split(text)
    waiting = conversations.waiting_choices(tx, person.id)
    options = waiting.options if waiting and waiting.token == token else ()
    if not (chosen := {str(n): option for n, option in enumerate(options, 1)}.get(number)):
        raise BadInput("That question is closed. Please type your message again.")
    label, said = chosen
    conversations.store_choices(tx, person.id, None)
    mailing.redraw(tx, _card(token), lambda _: Message.of(f"You chose: {label}"))
    if not said:
        return turn.say("Nothing was changed.")
    # It runs as if typed, so that its answer comes below, and not on a card far up the chat.
    turn.incoming = replace(turn.incoming, kind="text")
    return second_look.run(turn, *split(said))


def _card(token: str) -> str:
    return f"choices:{token}"
