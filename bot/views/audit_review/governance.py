"""The review's sheets about complaints and changes of method."""

from collections.abc import Iterator
from datetime import date

from bot.desk.sittings import in_force
from bot.views import method_comments
from bot.views.audit_review.period import Period
from notifiers.documents.sheets import Rows, Value
from storage import codec, complaint_cases, consultations, publications
from storage.complaint_cases import Complaint, Step
from storage.publications import report_of
from storage.tables import CaseStep

COMPLAINTS = (
    *(
        "Case",
        "Opened",
        "From",
        "About",
        "Complaint",
        "Standing",
        "Deadlines missed",
        "First response",
        "Answer due",
    ),
    *(
        "Answered",
        "Answered by",
        "Answer",
        "Appealed",
        "Appeal",
        "Decided",
        "Decided by",
        "Decision",
        "Audit record",
    ),
)
METHODS = (
    *(
        "Report",
        "Version",
        "Recorded",
        "Effective",
        "Days of notice",
        "Outcome",
        "Announcement",
        "What changed",
    ),
    *("Comments", "Audit record"),
)
COMMENTS = (
    "Comment",
    "Report",
    "Version",
    "Received",
    "From",
    "Words",
    "Answered",
    "Answered by",
    "Answer",
    "Publication",
)
LONGEST_VALUE = 200  # characters of one setting


def complaints(period: Period) -> Rows:
    """The cases that were open at any time in the period."""
    start, end = period.span
    for each in complaint_cases.listed(period.desk.tx):
        case, steps = each.case, each.steps
        is_touched = any(period.has(step.at) for step in steps.values())
        closed = None if each.owed else list(steps.values())[-1].at
        if not (is_touched or (case.opened_at < end and (closed is None or closed >= start))):
            continue
        first, appealed = next(iter(steps.values()), None), steps.get(Step.APPEALED)
        yield (
            *(case.id, period.local(case.opened_at), period.name(case.person_id)),
            "; ".join(f"{report} {day}" for report, day in each.about)
            or ("No single day" if each.is_general else ""),
            *(case.text, list(steps)[-1] if steps else "new", ", ".join(_missed(period, each)) or "none"),
            *(
                period.local(first.at) if first else None,
                case.answer_by,
                *_answer(period, steps.get(Step.ANSWERED)),
            ),
            *((period.local(appealed.at), appealed.text) if appealed else (None, None)),
            *(*_answer(period, steps.get(Step.DECIDED)), case.audit_seq),
        )


def methods(period: Period) -> Rows:
    """The versions that were recorded, pending or begun in the period. A report's first version is no change."""
    tx, comments = period.desk.tx, consultations.comments(period.desk.tx)
    for report in publications.reports(tx):
        versions = publications.methods(tx, report)
        for number, method in enumerate(versions[1:], 1):
            recorded = period.local(method.recorded_at)
            if not (
                recorded.date() <= period.last and max(recorded.date(), method.effective) >= period.first
            ):
                continue
            before = in_force(versions[:number], recorded.date()) or versions[0]
            if publications.has_used(tx, method):
                outcome = "Used"
            else:
                outcome = "Not used yet" if method is versions[-1] else "Replaced before it was used"
            changes = _changes(codec.plain(report_of(before)), codec.plain(report_of(method)))
            yield (
                *(
                    report,
                    method.version,
                    recorded,
                    method.effective,
                    max((method.effective - recorded.date()).days, 0),
                ),
                *(outcome, method.announcement or "None was needed.", "\n".join(changes) or "Nothing."),
                *(sum((c.report, c.version) == (report, method.version) for c in comments), method.audit_seq),
            )


def comments(period: Period) -> Rows:
    for each in consultations.comments(period.desk.tx):
        if (
            period.has(each.at)
            or period.has(each.answered_at)
            or (not each.answer and each.at < period.span[1])
        ):
            yield (
                *(each.number, each.report, each.version, period.local(each.at), each.by, each.text),
                *(
                    (period.local(each.answered_at), period.name(each.answered_by))
                    if each.answered_at
                    else ("Not yet", None)
                ),
                *(each.answer, method_comments.fate(each)),
            )


def _answer(period: Period, step: CaseStep | None) -> tuple[Value, Value, Value]:
    if step is None:
        return None, None, None
    by = f"{step.outsider}, outside the agency" if step.outsider else period.name(step.person_id)
    return period.local(step.at), by, step.text


def _missed(period: Period, complaint: Complaint) -> Iterator[str]:
    case, steps = complaint.case, complaint.steps
    appealed = steps.get(Step.APPEALED)
    deadlines: dict[str, tuple[date | None, CaseStep | None]] = {
        "first response": (case.acknowledge_by, next(iter(steps.values()), None)),
        "answer": (case.answer_by, steps.get(Step.ANSWERED)),
        "appeal": (appealed.next_by if appealed else None, steps.get(Step.DECIDED)),
    }
    for name, (due, step) in deadlines.items():
        if due and period.local(step.at if step else period.desk.tx.now).date() > due:
            yield name


def _changes(old: object, new: object, path: str = "") -> Iterator[str]:
    """Each setting that differs, by its key in the report's file."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old, 1)), dict(enumerate(new, 1))
    if isinstance(old, dict) and isinstance(new, dict):
        for key in (key for key in old | new if path or key != "change"):
            yield from _changes(old.get(key), new.get(key), f"{path}.{key}" if path else key)
    elif old != new:
        yield f"{path}: {_setting(old)} → {_setting(new)}"


def _setting(value: object) -> str:
    text = "none" if value is None else value if isinstance(value, str) else codec.canonical(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}…"
