"""Subscribing a chat, and asking for rates."""

from bot.desk import access, publishing, subscriptions
from bot.dialogs import naming
from bot.dialogs.turn import Turn, command
from bot.reading.cells import find_cells, find_parts
from engine.errors import BadInput
from engine.explain import explain
from engine.vocabulary import fold
from notifiers import posts, words
from notifiers.message import heading
from storage import publications
from storage.outbox import Chat


@command("rates", "subscriber", "the latest rates; add a report, a day or a route", in_groups=True)
def rates(turn: Turn, text: str) -> None:
    which = naming.named(turn.desk, text, _readable(turn))
    if which.rest:
        return _some_rates(turn, which)
    if report := naming.one_report(turn, which.reports, "rates", text):
        publication = subscriptions.rates(turn.desk, turn.chat, report, which.day, which.revision)
        turn.send(posts.post(publication), publishing.card(publication))
    return None


def _some_rates(turn: Turn, which: naming.Named) -> None:
    """A route or a section, from each report that has it."""
    desk, found = turn.desk, {}
    for id_ in which.reports:
        subscriptions.require_readable(desk, turn.chat, id_)
        report = desk.sitting(id_).report
        sections = [s for s, title in report.sections.items() if fold(which.rest) in (fold(s), fold(title))]
        in_section = [cell for cell, row in report.rows.items() if row.section in sections]
        if cells := in_section or find_cells(report, desk.agency.catalogue.vocabulary, which.rest):
            found[id_] = cells
    if not found:
        raise BadInput(
            f'"{which.rest[:40]}" is no report, day or route here. Type it like: rates {which.reports[0]} 18/01'
        )
    published = [id_ for id_ in found if publications.find(desk.tx, id_, which.day)]
    for id_ in published or list(found)[:1]:
        publication = subscriptions.rates(desk, turn.chat, id_, which.day, which.revision)
        turn.send(posts.extract(publication, found[id_]), publishing.card(publication))


@command(
    "explain ROUTE", "subscriber", "the arithmetic of a rate; add a product, report or day", in_groups=True
)
def explain_(turn: Turn, text: str) -> None:
    desk = turn.desk
    which = naming.named(desk, text, _readable(turn))
    if not which.rest:
        raise BadInput("Which rate? Type it like: explain Rotterdam-Antwerp gasoil")
    report, cell = naming.one_cell(desk, which.reports, which.rest)
    found = subscriptions.rates(desk, turn.chat, report, which.day, which.revision)
    if cell not in found.report.rows:
        raise BadInput(f"That rate was not part of {report} on {words.day(found.row.day)}.")
    is_named = turn.incoming.private and desk.person is not None and access.is_editor(desk.person)
    steps = explain(found.report, found.evidence, found.assessment, cell, named=is_named)
    turn.say(heading(f"{found.report.name_of(cell)}\n{report}, {words.day(found.row.day)}"), *steps)


def _readable(turn: Turn) -> list[str]:
    if readable := subscriptions.readable(turn.desk, turn.chat):
        return readable
    access.known(turn.desk)
    raise access.Refused("This chat has no subscription. An admin can add one.")


@command(
    "subscribe REPORT", "subscriber", "get it in this chat; add sections or routes, and short", in_groups=True
)
def subscribe(turn: Turn, text: str) -> None:
    if not (chosen := _chosen(turn, "subscribe", text)):
        return
    desk, (chat, report, rest) = turn.desk, chosen
    sitting = desk.sitting(report)
    rest, until = naming.ending(desk, rest)
    names = " ".join(word for word in rest.split() if word.lower() not in ("short", "full"))
    choice = subscriptions.Choice(
        find_parts(sitting.report, desk.agency.catalogue.vocabulary, names), "short" in rest.lower().split()
    )
    is_new = subscriptions.subscribe(
        desk, chat, report, from_within=chat == turn.chat, choice=choice, until=until
    )
    parts = [sitting.report.sections.get(id_) or sitting.report.route[id_].name for id_ in choice.only]
    turn.say(
        f"{_name(turn, chat)} is {'now' if is_new else 'still'} subscribed to {sitting.report.title}"
        f"{f' until {words.day(until)}' if until else ''}: {'short' if choice.short else 'full'} posts of "
        f"{words.listed(list(dict.fromkeys(parts))) or 'every route'}. The next cutoff is {desk.when(sitting.cutoff)}."
    )


@command("unsubscribe REPORT", "subscriber", "stop that", in_groups=True)
def unsubscribe(turn: Turn, text: str) -> None:
    if chosen := _chosen(turn, "unsubscribe", text):
        chat, report, _ = chosen
        subscriptions.unsubscribe(turn.desk, chat, report, from_within=chat == turn.chat)
        turn.say(f"{_name(turn, chat)} no longer gets {report}.")


def _chosen(turn: Turn, verb: str, text: str) -> tuple[Chat, str, str] | None:
    """The chat, the report, and the other words."""
    if turn.incoming.user is None:
        raise BadInput(
            f"I cannot see who wrote that. An admin can tell me in private: {verb} REPORT {turn.chat}"
        )
    access.known(turn.desk)
    chats = [subscriptions.read_chat(word) for word in text.split() if ":" in word]
    reports, rest = naming.leading_report(
        turn.desk, " ".join(word for word in text.split() if ":" not in word)
    )
    report = naming.one_report(turn, reports, verb, text)
    return ((chats or [turn.chat])[0], report, rest) if report else None


def _name(turn: Turn, chat: Chat) -> str:
    return "This chat" if chat == turn.chat else str(chat)
