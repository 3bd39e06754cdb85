"""Shows what became of a deal, and that each publication follows from the records."""

import json
from collections.abc import Iterator
from dataclasses import fields, replace

from bot.desk import access
from bot.desk.deals import coverage, typos
from bot.desk.desk import Desk
from bot.desk.sittings import open_sitting
from engine.assess import assess
from engine.assessment import Assessment, Reason
from engine.eligibility import screen
from engine.evidence import Evidence, Inputs
from engine.exact import shown
from engine.explain import with_notes
from engine.report import Report
from engine.revision import differences
from notifiers import words
from storage import audit, codec, history, history_imports, publications, verify
from storage.database import Tx
from storage.deals import Record
from storage.publications import Publication

MOST_RECORDED = 1000


def fate(desk: Desk, ref: str) -> Iterator[str]:
    """A line for each report that has the deal's product and route."""
    record = access.visible(desk, ref)
    for cover in coverage.worth_naming(record.deal, coverage.of(desk, record)):
        report = cover.sitting.report
        if cover.published and (publication := publications.that_took(desk.tx, report.id, record.row)):
            outcome = _outcome(publication, record)
            yield f"{report.title}, {words.day(publication.row.day)}: {outcome}"
        elif not cover.published:
            stands = _prospect(desk, cover, record)
            yield f"{report.title}, closing {desk.when(cover.cutoff)}: as it stands, {stands}."


def replay(tx: Tx, publication: Publication) -> list[str]:
    """What differs when a publication is worked out again from the records of its moment."""
    row, report, stored = publication.row, publication.report, publication.evidence
    with audit.as_before(tx, row.audit_seq) as then:
        if correction := publication.remarks.correction:
            old = publications.find(then, row.report, row.day)
            if old is None:
                return ["the publication that it corrects is missing"]
            past = publications.history_before(then, report, row.day)
            rebuilt = replace(correction.applied(old.evidence), history=past)
        else:
            # Companies change groups, so those of the day are kept with the publication.
            rebuilt = replace(open_sitting(then, report).evidence(then), groups=stored.groups)
    rebuilt = codec.as_recorded(rebuilt, json.loads(row.evidence_json))
    unlike = [f.name for f in fields(Evidence) if getattr(rebuilt, f.name) != getattr(stored, f.name)]
    faults = [f"its {name} are not as recorded" for name in unlike]
    latest = publications.find(tx, row.report, row.day)
    if latest and latest.row.id == row.id and any(history.differences(tx, latest.assessment, row.revision)):
        faults.append("the history that subscribers are served differs from it")
    return faults + recalculate(report, rebuilt, publication.assessment)


def reindex(desk: Desk) -> list[str]:
    """Rebuild the served history from the publications and imports. What was wrong with it stays on record."""
    access.admin(desk)
    faults = [str(fault) for fault in verify.rate_faults(desk.tx)]
    if faults:
        history.clear(desk.tx)
        for publication in publications.latest_revisions(desk.tx):
            history.index(desk.tx, publication.assessment, publication.row.revision)
        for report, _, points in history_imports.served(desk.tx):
            history.insert_points(desk.tx, report, points)
        audit.record(desk.tx, "reindexed", {"count": len(faults), "faults": faults[:MOST_RECORDED]})
    return faults


def recalculate(report: Report, evidence: Evidence, published: Assessment) -> list[str]:
    return [
        f"{d.figure} of {report.name_of(d.cell) if d.cell else 'the report'} was published as {d.old}, "
        f"and recalculates to {d.new}"
        for d in differences(published, assess(report, evidence))
    ]


def _prospect(desk: Desk, cover: coverage.Cover, record: Record) -> str:
    """Only what follows from the deal itself: whether it is an outlier would tell of the others' prices."""
    report, evidence = cover.sitting.report, Evidence(cover.day, (cover.sees(record),), groups=desk.groups)
    alone = screen(report, evidence, coverage.price_inputs(desk, report, cover.day, record.deal))
    reasons = [
        e.reason for e in alone.excluded if e.reason not in (Reason.INPUT, Reason.ROUTE, Reason.PRODUCT)
    ]
    if reasons and not alone.entries:
        return f"it is out, because {words.why_out(reasons[0], alone.missed.get(record.ref, ()))}"
    if not any(entry.vouched for entry in alone.entries) and typos.needs_backing(desk, cover):
        return "its price is far from recent prices, so it counts only if it is approved or borne out"
    return "it counts"


def _outcome(publication: Publication, record: Record) -> str:
    report, evidence, assessment, lines = publication.report, publication.evidence, publication.assessment, []
    for entry in (e for e in with_notes(report, evidence, assessment) if e.ref == record.ref):
        steps = f" ({entry.reported:f}, {', '.join(entry.steps)})" if entry.steps else ""
        verdict = f"an outlier, {entry.outlier}" if entry.outlier else "used"
        lines.append(f"{shown(entry.price)}{steps} on {report.name_of(entry.cell)} was {verdict}.")
        lines += () if entry.outlier else entry.notes
    reasons = [exclusion.reason for exclusion in assessment.excluded if exclusion.ref == record.ref]
    part = "an option" if lines else "it"
    alone = replace(evidence, deals=tuple(deal for deal in evidence.deals if deal.ref == record.ref))
    missed = screen(report, alone, Inputs.of(report, alone)).missed if {*reasons} & {*words.LIMITS} else {}
    whys = (words.why_out(reason, missed.get(record.ref, ())) for reason in reasons)
    lines += [f"{part} was left out, because {why}." for why in dict.fromkeys(whys)]
    return " ".join(lines) or "it was reported before this report began."
