"""The editor's work on a day's draft."""

import re

from rapidfuzz import process

from bot.desk import access
from bot.desk.operations import importing
from bot.desk.publications import signoff
from bot.dialogs import rate_names
from bot.dialogs.turn import SOON, Turn, command, split
from bot.reading.arguments import LEVEL, read_basis, read_day, read_figure, read_judgement
from engine.assessment import Input
from engine.errors import BadInput
from engine.evidence import Judgement
from engine.vocabulary import fold
from notifiers import words
from notifiers.message import Message


@command("draft", "auditor", "show the next publication as it stands")
def draft(turn: Turn, text: str) -> None:
    reports = [turn.desk.sitting(text).report.id] if text else list(turn.desk.agency.running)
    if report := rate_names.one_report(turn, reports):
        _show(turn, report)


@command(
    "set ROUTE PRODUCT VALUE REASON",
    "editor",
    "set a rate yourself, as one figure or a range like 55-57. To undo that, type auto as the value",
)
def set_(turn: Turn, text: str) -> None:
    reports, rest = rate_names.leading_report(turn.desk, text)
    if not (found := re.fullmatch(rf"(.+?)\s+(auto|{LEVEL})[,:]?(?:\s+(.*))?", rest, re.DOTALL)):
        like = turn.desk.example
        raise BadInput(f"Type it like: set {like.rate} {like.price} two firm offers at that level")
    report, cell = rate_names.one_cell(turn.desk, reports, found[1])
    step = turn.desk.sitting(report).report.rows[cell].step
    is_auto = found[2] == "auto"
    judgement = Judgement(cell, None, "") if is_auto else read_judgement(cell, found[2], found[3] or "", step)
    if not is_auto and not found[3]:
        turn.say(f"Why {found[2]}? Type your reason.")
        return _expect(turn, report, f"set {report} {cell.route} {cell.product} {found[2]}:")
    signoff.judge(turn.desk, report, judgement, sure=turn.is_sure)
    return _show(turn, report)


@command("judged N BASIS", "editor")  # not "basis", with which a broker may start a line
def judged(turn: Turn, text: str) -> None:
    number, choice = split(text)
    if not number.isdecimal() or len(number) > 15:
        raise BadInput("Type draft. It asks for the basis of each value that you have set.")
    _show(turn, signoff.give_basis(turn.desk, int(number), read_basis(choice)))


@command("comment WORDS", "editor", "write the commentary. To remove it, type: comment none")
def comment(turn: Turn, text: str) -> None:
    reports, said = rate_names.leading_report(turn.desk, text)
    if not (report := rate_names.one_report(turn, _waiting(turn, reports), said)):
        return None
    if not said:
        turn.say("Type the commentary. Subscribers will read it.")
        return _expect(turn, report, f"comment {report}")
    signoff.comment(turn.desk, report, "" if said.lower() == "none" else said, sure=turn.is_sure)
    return _show(turn, report)


@command("publish", "editor", "sign off the draft that you last saw")
def publish(turn: Turn, text: str) -> None:
    reports, fingerprint = rate_names.leading_report(turn.desk, text)
    if not (report := rate_names.one_report(turn, _waiting(turn, reports))):
        return
    outcome = signoff.sign_off(turn.desk, report, fingerprint or None)
    if isinstance(outcome, Message):
        turn.send(outcome)
    elif outcome:
        turn.say(f"Published {outcome.report.title}, {words.day(outcome.row.day)}.")
    else:
        turn.say("Not published: this is not the draft that you saw. Here it is as it stands.")
        _show(turn, report)


@command(
    "input SERIES VALUE", "editor", "enter an exchange rate or a water level. Add the day if it is not today"
)
def input_(turn: Turn, text: str) -> None:
    desk = turn.desk
    series = {fold(name): name for sitting in desk.sittings for name in sitting.report.series}
    name, rest = split(text)
    value, day = split(rest)
    if fold(name) not in series or not value:
        near = [found for found, _, _ in process.extract(name, list(series.values()), limit=6)]
        raise BadInput(f"Type it like: input EURCHF 0.9328. Among this desk's series: {', '.join(near)}.")
    today = desk.context.today
    item = Input(read_day(day, today) if day else today, series[fold(name)], read_figure(value))
    importing.type_input(desk, item, sure=turn.is_sure)
    turn.say(f"{item.series} is {item.value:f} from {words.day(item.day)}.")


def _expect(turn: Turn, report: str, start: str) -> None:
    """The question lapses when its draft goes out by itself, or the answer would land on the next day."""
    until = signoff.deadline(turn.desk, turn.desk.sitting(report))
    turn.expect(start, min(SOON, until - turn.desk.tx.now) if until else SOON)


def _waiting(turn: Turn, reports: list[str]) -> list[str]:
    """The reports that await sign-off, or all of them if none does."""
    return [id_ for id_ in reports if turn.desk.tx.now > turn.desk.sitting(id_).cutoff] or reports


def _show(turn: Turn, report: str) -> None:
    turn.send(signoff.shown_to(turn.desk, access.auditor(turn.desk), signoff.draft(turn.desk, report)))
