"""What the editor's page shows of a day: its rates with their plots, and the deals that await a decision."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from bot.desk import access
from bot.desk.deals import coverage, deal_sheet, effects, review
from bot.desk.deals.deal_sheet import Line
from bot.desk.desk import Desk
from bot.desk.governance import deciders
from bot.desk.publications import second_editor, signoff
from bot.desk.sittings import ReportPreview, Sitting
from bot.dialogs.editor.queue import DECISIONS
from bot.views import deal_card, deal_lines
from bot.web.plots import Plot, Point, plot
from engine.assessment import Rate
from engine.band import bands
from engine.deal import Status
from engine.evidence import Judgement
from engine.report import Cell, Report
from notifiers import preview, tables, words
from notifiers.documents.content import figure
from storage import deals
from storage.deals import Action, Record

JUST_NOW = timedelta(hours=1)  # for so long, the page says that the last day went out


@dataclass(frozen=True)
class RateLine:
    rate: Rate
    plot: Plot | None
    warnings: list[str]
    judgement: Judgement | None
    reason: str  # of the judgement, unless the reader's group is a source of the rate
    indications: list[Point]


@dataclass(frozen=True)
class Choice:
    """A decision that can be taken on a deal, and what it would change."""

    verb: str
    meaning: str
    outcome: str
    changes_a_rate: bool


@dataclass(frozen=True)
class Question:
    """A deal as it is put to an editor. One who may not decide on it gets no choices."""

    record: Record
    lines: list[Line]
    said: list[str]  # the dispute, what editors have asked, and what the parties have replied
    choices: list[Choice]
    reasons: list[str]
    other_reports: list[str]  # in which a decision holds too

    @property
    def counts(self) -> bool:
        return any(line.counts for line in self.lines)


def rate_lines(desk: Desk, draft: ReportPreview, lines: list[Line]) -> dict[Cell, RateLine]:
    report, evidence, assessment = draft.sitting.report, draft.evidence, draft.assessment
    found, warnings = bands(report, evidence, assessment), preview.warnings(report, assessment)
    judgements = {judgement.cell: judgement for judgement in evidence.judgements}
    by_cell, shown = tables.grouped(lines, lambda line: line.cell), {}
    for rate in assessment.rates:
        cell, indications = rate.cell, list(_indications(draft, rate.cell))
        points = [*_points(by_cell.get(cell, []), rate), *indications]
        drawn = plot(points, found.get(cell), rate, report.rows[cell].step) if points else None
        judgement, reason = judgements.get(cell), ""
        if judgement and not deciders.is_source(desk, access.known(desk), report, evidence, assessment, cell):
            reason = judgement.reason
        shown[cell] = RateLine(rate, drawn, warnings[cell], judgement, reason, indications)
    return shown


def waiting(desk: Desk, sitting: Sitting, queue: list[Record]) -> list[Record]:
    """The part of the queue that is this report's. A deal that no report covers shows under each."""
    return [
        record
        for record in queue
        if not sitting.has_spent(record)
        and (coverage.concerns(desk, sitting.report, record) or not deal_sheet.is_covered(desk, record))
    ]


def queue(desk: Desk) -> list[Record]:
    """The oldest flag comes first, so that a new one never moves the card that an editor is working on."""
    return sorted(review.queue(desk), key=lambda record: deals.flags(desk.tx, record)[0].id)


def question(desk: Desk, draft: ReportPreview, record: Record, lines: list[Line]) -> Question:
    own, person = [line for line in lines if line.record.ref == record.ref], access.known(desk)
    if access.has_interest(desk, person, record.deal):
        return Question(record, own, [], [], [], [])
    events = record.current(Action.DISPUTED, Action.ASKED, Action.REPLIED)[-4:]
    said = [
        f"{event.company or 'An editor'} {event.action}: {event.reason}" for event in events if event.reason
    ]
    verbs = deal_card.verbs(record) if access.is_editor(person) and coverage.can_decide(desk, record) else ()
    reasons = dict.fromkeys(reason for verb in verbs for reason in DECISIONS[verb][1])
    counting = (cover.sitting for cover in coverage.of(desk, record) if cover.counts and not cover.published)
    others = [sitting.report.title for sitting in counting if sitting is not draft.sitting]
    choices = [_choice(desk, draft, record, verb) for verb in verbs]
    return Question(record, own, said, choices, list(reasons), others)


def state(desk: Desk, sitting: Sitting) -> str:
    """Where the day stands, in a sentence."""
    deadline, left = signoff.deadline(desk, sitting), sitting.cutoff - desk.tx.now
    if desk.tx.now <= sitting.cutoff:
        minutes = words.some(-(-left // timedelta(minutes=1)), "minute")
        soon = f", in {minutes}" if left <= timedelta(hours=2) else ""
        then = "then goes out by itself" if deadline == sitting.cutoff else "then awaits sign-off"
        return f"It closes {desk.when(sitting.cutoff)}{soon}, and {then}."
    by_itself = f", and goes out by itself {desk.when(deadline)}" if deadline else ""
    return f"It closed {desk.when(sitting.cutoff)}. It awaits sign-off{by_itself}."


def who_signs(desk: Desk, draft: ReportPreview) -> str:
    """It is empty unless the day needs a second editor, and the reader is an editor."""
    return next(iter(second_editor.briefing(desk, access.known(desk), draft)), "")


def card_address(record: Record, report: Report) -> str:
    return f"/desk/deals/{record.row.id}?report={report.id}"


def _choice(desk: Desk, draft: ReportPreview, record: Record, verb: str) -> Choice:
    effect, meaning = effects.of(desk, draft, record, DECISIONS[verb][0]), deal_card.MEANINGS.get(verb, "")
    if effect is None:
        return Choice(verb, meaning, "It is not part of this day, so no rate here changes.", False)
    if DECISIONS[verb][0] is Action.REJECTED:
        fate = "It is left out."
    else:
        fate = f"It is still left out, because {effect.why_out}." if effect.why_out else "It counts."
    if not effect.moves:
        return Choice(verb, meaning, f"{fate} No rate changes.", False)
    (old, new), *more = effect.moves
    before, after = ("no value" if rate.value is None else figure(rate.value) for rate in (old, new))
    name = draft.sitting.report.route[old.cell.route].name
    others = f", and moves {words.some(len(more), 'other rate')}" if more else ""
    return Choice(verb, meaning, f"{fate} That takes {name} from {before} to {after}{others}.", True)


def _points(lines: list[Line], rate: Rate) -> Iterator[Point]:
    """A deal that is not eligible has no standard price, so it is drawn at its own, if that is in the unit."""
    for line in lines:
        is_drawn = line.option.unit.is_written(rate.unit) and line.deal.status is not Status.WITHDRAWN
        if line.report and (line.entry or is_drawn) and line.why_out != deal_sheet.NEXT_DAY:
            yield Point(
                line.entry.price if line.entry else Fraction(line.option.price),
                line.counts,
                f"{line.deal.ref}, {deal_lines.price(line)}, {deal_lines.parties(line)}. {deal_lines.verdict(line)}",
                is_deal=not line.deal.is_quote,
                is_flagged=bool(line.flags),
                link=card_address(line.record, line.report),
            )


def _indications(draft: ReportPreview, cell: Cell) -> Iterator[Point]:
    far = {price.reporter: price.why for price in draft.assessment.far_indications if price.cell == cell}
    for each in draft.evidence.standing_indications(draft.sitting.report):
        if each.cell == cell:
            why = f" That is {far[each.company]}." if each.company in far else ""
            title = f"{each.company} sees it at {words.level_or_range(each.low, each.high)}.{why}"
            yield Point(each.middle, each.company not in far, title, is_deal=False)
