"""An auditor's review of a period, as plain tables. It names companies and people, so it is never posted."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise

from bot.views.audit_review import governance, inputs, rates
from bot.views.audit_review.period import Period
from notifiers import words
from notifiers.documents.sheets import Value
from storage import audit, publications

Table = list[Sequence[Value]]  # the headings, and then the rows

CONTENTS = {
    "Publications": "Each day that went out, and each revision of it, with who signed it.",
    "Judgements": "Each value or range that an editor set, beside the value that the rules alone would have given.",
    "Decisions": "Each deal that was approved, included, rejected, adjusted or corrected, or whose port was named.",
    "Exclusions": "Each price that a publication left out. A deal that belongs to another report is not listed.",
    "Corrections": "Each figure that changed after publication. It has the corrections of the period's days, and those "
    "of earlier days that were made in the period.",
    "Late": "Each day that went out over five minutes after it was due, or has not gone out.",
    "Complaints": "Each case that was open in the period, as it stands now.",
    "Methods": "Each new version of a report's method, against the one that was in force when it was recorded.",
    "Comments": "Each comment on a change of method, with the confidential ones.",
    "Companies": "Each company's share of the deals, quotes and indications that counted. A deal counts once, for the "
    "company that reported it. Names and groups are today's.",
}


def tables(period: Period) -> dict[str, Table]:
    tx = period.desk.tx
    published: Table = [rates.PUBLICATIONS]
    judged: Table = [rates.JUDGEMENTS]
    corrected: Table = [rates.CORRECTIONS]
    late: Table = [rates.LATE]
    exclusions, shares = inputs.Exclusions(period), inputs.Shares(period)
    for report, day in publications.corrected_between(tx, *period.span):
        if day < period.first:
            earlier = publications.revisions(tx, report, day)
            for pair in ([old, new] for old, new in pairwise(earlier) if period.has(new.row.published_at)):
                corrected += rates.corrections(period, pair)
    for revisions in period.days():
        published += rates.publications(period, revisions)
        judged += rates.judgements(period, revisions)
        corrected += rates.corrections(period, revisions)
        late += rates.late(period, revisions)
        exclusions.add(revisions)
        shares.add(revisions)
    found: dict[str, Table] = {
        "Publications": published,
        "Judgements": judged,
        "Decisions": [inputs.DECISIONS, *inputs.decisions(period)],
        "Exclusions": [inputs.EXCLUSIONS, *exclusions.rows()],
        "Corrections": corrected,
        "Late": [*late, *rates.overdue(period)],
        "Complaints": [governance.COMPLAINTS, *governance.complaints(period)],
        "Methods": [governance.METHODS, *governance.methods(period)],
        "Comments": [governance.COMMENTS, *governance.comments(period)],
        "Companies": [inputs.SHARES, *shares.rows()],
    }
    return {"Notes": _notes(period, found), **found}


def _notes(period: Period, found: dict[str, Table]) -> Table:
    desk, agency = period.desk, period.desk.agency
    return [
        ("Note", "Text"),
        ("Review of", agency.name),
        ("From", period.first),
        ("To", period.last),
        ("Made", period.local(desk.tx.now)),
        ("Times are in", str(desk.zone)),
        ("Confidential", "This workbook names companies, their deals and the editors' private reasons."),
        ("Audit head", str(audit.head(desk.tx))),
        (
            "Proof",
            "This workbook repeats the records, and does not check them. The operator does that with "
            "freightdesk audit verify and freightdesk replay.",
        ),
        *(("Sign-off", line) for line in _settings(period)),
        *((name, f"{words.some(len(rows) - 1, 'row')}. {CONTENTS[name]}") for name, rows in found.items()),
    ]


def _settings(period: Period) -> Iterator[str]:
    """The sign-off settings that the desk ran with in the period. It records them each time that it starts."""
    changes: list[tuple[datetime, str]] = []
    for item in audit.of_kind(period.desk.tx, "started"):
        said, at = json.loads(item.content_json), datetime.fromisoformat(item.at)
        text = f"{said['signoff']}, {'with' if said.get('second_editor') else 'without'} a second editor"
        if at < period.span[1] and (not changes or changes[-1][1] != text):
            changes = [*(changes if at > period.span[0] else ()), (at, text)]
    return (f"From {period.local(at):%Y-%m-%d %H:%M}: {text}." for at, text in changes)
