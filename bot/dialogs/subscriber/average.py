"""A subscriber asks for a contract's price, saves it under a name, and lists those that they have saved."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from bot.desk import access
from bot.desk.subscribers import averages, saved_averages
from bot.dialogs import choices, rate_names
from bot.dialogs.turn import Turn, command, split
from bot.reading.contract_line import ContractLine, read_contract_line
from bot.views import average_cards, saved_average_cards
from bot.views.buttons import fits, rows
from engine.errors import BadInput
from engine.periods import span
from engine.report import Cell
from engine.settlement import Around, Contract, Settlement, Span
from notifiers import mailing
from notifiers.message import Button, File
from storage.tables import SavedAverage

MOST_BUTTONS = 24
MOST_DAYS = 66  # a quarter. The days of a longer period come as a file


@command(
    "average ROUTE november",
    "subscriber",
    "price a contract. Or say: 1-15 nov, or: 3 days around 18/01. You can add: +0.25 x 2500t as NAME",
    in_groups=True,
)
def average(turn: Turn, text: str) -> None:
    desk, readable = turn.desk, rate_names.readable(turn)
    if desk.person and turn.incoming.private and (row := saved_averages.named(desk, text)):
        return _show_saved(turn, row)
    line = read_contract_line(text, desk.context.today)
    if not (which := _rate(turn, line, readable)):
        return None
    report, cell = which
    if line.period is None:
        return _ask_period(turn, report, cell, line)
    contract = Contract(report, cell, line.period, line.premium, line.quantity, line.measure)
    found = averages.settle(desk, contract, turn.chat)
    if line.name:
        saved_averages.save(desk, line.name, contract)
        return _show(turn, found, saved_average_cards.saved(line.name, found))
    if line.name is not None:
        access.participant(desk)
        _expect(turn, f"average {cell.code(report)} {line.terms}")
        return turn.say("What shall I call it? Type a name, like: Cargo 12")
    save = _button(turn, "Save", report, cell, replace(line, name=""))
    if not (turn.incoming.private and desk.person):
        return _show(turn, found)
    if not fits(save):
        return _show(turn, found, "To save it, type it again and end with: as NAME")
    return _show(turn, found, buttons=[save])


@command("averages", "subscriber", "list or remove your saved averages")
def list_saved(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.known(desk)
    verb, name = split(" ".join(text.split()))
    if verb.lower() == "show":
        return _show_saved(turn, saved_averages.find(desk, name))
    if verb.lower() in ("off", "remove", "delete"):
        return turn.say(f'Your average "{saved_averages.remove(desk, name).name}" is removed.')
    if text:
        return average(turn, text)
    if not (mine := saved_averages.mine(desk)):
        rate_names.readable(turn)
    return turn.send(saved_average_cards.listing([(row, _price_or_reason(turn, row)) for row in mine]))


def _price_or_reason(turn: Turn, row: SavedAverage) -> Settlement | str:
    try:
        return averages.settle(turn.desk, saved_averages.contract_of(row), turn.chat)
    except BadInput as refusal:
        return str(refusal)


def _show_saved(turn: Turn, row: SavedAverage) -> None:
    found = averages.settle(turn.desk, saved_averages.contract_of(row), turn.chat)
    _show(turn, found, f'This is your average "{row.name}".')


def _show(turn: Turn, found: Settlement, closing: str | None = None, buttons: Sequence[Button] = ()) -> None:
    is_long = len(found.values) > MOST_DAYS
    follows = "The days and their revisions follow in a file." if is_long else None
    turn.say(*average_cards.answer(found, with_days=not is_long), follows, closing, buttons=[buttons])
    if is_long:
        first, last = found.span
        name = f"{found.contract.report}-average-{first}-{last}.csv"
        mailing.send_file(turn.desk.tx, [turn.chat], File(name, average_cards.as_csv(found), found.name))


def _rate(turn: Turn, line: ContractLine, readable: list[str]) -> tuple[str, Cell] | None:
    """The one rate that the line names. Otherwise it asks, and gives None."""
    desk, words = turn.desk, line.rate.split()
    named = [id_ for id_ in desk.agency.running if any(word.partition("/")[0] == id_ for word in words)]
    reports, rest = named or readable, " ".join(word for word in words if word not in named)
    if not rest and len(reports) > 1:
        titles = {id_: desk.sitting(id_).report.title for id_ in reports}
        _ask(
            turn,
            rate_names.WHICH_REPORT,
            [Button(titles[id_], f"average {id_} {line.terms}") for id_ in reports],
        )
        return None
    try:
        matches = rate_names.cells(desk, reports, rest)
    except BadInput as refusal:
        raise BadInput(f"{_unread(turn, reports, rest) or refusal}\n\n{average_cards.HOW}") from None
    if len(matches) == 1:
        return matches[0]
    if len(matches) > MOST_BUTTONS:
        example = desk.sitting(matches[0][0]).report.cells[0]
        if line.name is None:
            _expect(turn, f"average {' '.join(named)} {line.terms}")
            turn.say(f"Which rate? Type its route and product, like: {' '.join(example)}")
            return None
        raise BadInput(f"Name the route and the product too, like: {' '.join(example)}")
    _ask(turn, rate_names.WHICH_RATE, [_button(turn, _label(turn, m, matches), *m, line) for m in matches])
    return None


def _unread(turn: Turn, reports: Sequence[str], text: str) -> str | None:
    """If the first words name one rate, it is the others that are wrong."""
    words = text.split()
    for end in range(min(len(words) - 1, 5), 0, -1):
        with suppress(BadInput):
            rate_names.one_cell(turn.desk, reports, " ".join(words[:end]))
            return f'I cannot read "{" ".join(words[end:])[:60]}" as a period, a premium or a quantity.'
    return None


def _label(turn: Turn, match: tuple[str, Cell], among: Sequence[tuple[str, Cell]]) -> str:
    """A rate's name, with its unit and its report where those differ."""
    found = {(id_, cell): turn.desk.sitting(id_).report.rows[cell] for id_, cell in among}
    unit = f" ({found[match].unit})" if len({row.unit for row in found.values()}) > 1 else ""
    report = f"{match[0]}: " if len({id_ for id_, _ in among}) > 1 else ""
    return f"{report}{found[match].name}{unit}"


def _ask_period(turn: Turn, report: str, cell: Cell, line: ContractLine) -> None:
    periods: dict[str, Span | Around]
    if line.loading:
        periods = {f"{count} days": Around(line.loading, count) for count in (3, 5, 7)}
        question = (
            "How many publications, with the loading date in the middle? Tap one, or type it like: 9 days"
        )
    else:
        today = turn.desk.context.today
        months = (today.replace(day=1) - timedelta(days=1), today)
        periods = {f"{day:%B %Y}": Span.month(day.year, day.month) for day in months}
        periods["Last week"] = Span(*span("week", today - timedelta(days=7)))
        question = "Over which period? Tap one, or type it like: 1-15 nov, or: 3 days around 18/01"
    if line.name is None:
        _expect(turn, f"average {cell.code(report)} {line.terms}")
    buttons = [_button(turn, label, report, cell, replace(line, period=p)) for label, p in periods.items()]
    _ask(turn, f"{turn.desk.sitting(report).report.name_of(cell)}\n{question}", buttons)


def _button(turn: Turn, label: str, report: str, cell: Cell, line: ContractLine) -> Button:
    number = turn.desk.sitting(report).report.cells.index(cell)
    return Button(label, f"average {report} #{number} {line.terms}".strip())


def _ask(turn: Turn, question: str, buttons: Sequence[Button]) -> None:
    if all(map(fits, buttons)):
        turn.say(question, buttons=rows(buttons))
    else:
        choices.ask(turn, question, options=buttons)


def _expect(turn: Turn, start: str) -> None:
    """In a group the desk reads only commands, so a question there must not wait in the person's own chat."""
    if turn.incoming.private:
        turn.expect(start)
