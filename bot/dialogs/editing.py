"""An editor's decisions."""

from rapidfuzz import process

from bot.desk import access, cards, records, review
from bot.dialogs.reasons import ask_reason, said
from bot.dialogs.turn import Turn, about_deal, command, split
from bot.reading.arguments import read_day, read_figure
from engine.assessment import Input
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers import words
from storage.deals import Action


@command("approve REF", "editor", "let a disputed or unanswered deal count")
def approve(turn: Turn, text: str) -> None:
    _decide(turn, text, "approve", Action.APPROVED, ("Checked with both parties", "Saw the charter party"))


@command("reject REF", "editor", "keep a deal out")
def reject(turn: Turn, text: str) -> None:
    _decide(turn, text, "reject", Action.REJECTED, ("Could not be verified", "Not at arm's length"))


def _decide(turn: Turn, text: str, verb: str, action: Action, usual: tuple[str, ...]) -> None:
    access.editor(turn.desk)
    ref, version, reason = about_deal(verb, text)
    record = review.decidable(turn.desk, ref, version)
    if not reason:
        return ask_reason(turn, verb, record, f"Why do you {verb} {record.ref}?", usual)
    record = review.decide(turn.desk, ref, version, action, reason)
    return said(turn, record, f"You {action} {cards.summary(turn.desk, record)}.")


@command(
    "input SERIES VALUE", "editor", "enter an exchange rate or a water level; add a day if it is not today's"
)
def input_(turn: Turn, text: str) -> None:
    desk = turn.desk
    editor = access.editor(desk)
    series = {fold(name): name for sitting in desk.sittings for name in sitting.report.series}
    name, rest = split(text)
    value, day = split(rest)
    if fold(name) not in series or not value:
        near = [found for found, _, _ in process.extract(name, list(series.values()), limit=6)]
        raise BadInput(f"Type it like: input EURCHF 0.9328. Among this desk's series: {', '.join(near)}.")
    today = desk.context.today
    item = Input(read_day(day, today) if day else today, series[fold(name)], read_figure(value))
    records.set_inputs(desk, [item], editor.name)
    turn.say(f"{item.series} is {item.value:f} from {words.day(item.day)}.")
