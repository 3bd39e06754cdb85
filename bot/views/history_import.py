"""What an import of earlier rates has done, and what the operator should look at."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from bot.desk.operations.history_import import Plan
from engine.earlier_rates import LONGEST_GAP, EarlierRate, has_odd_range, still_current, with_range
from engine.report import Cell
from notifiers import words

MOST_LISTED = 20


def outcome(plan: Plan, *, stored: bool, complete: bool = False) -> Iterator[str]:
    report, days = plan.report, sorted({rate.day for rate in plan.added})
    if not stored:
        yield "Nothing was stored, because of --check. This is what the import would say."
    if plan.added:
        period = " to ".join(dict.fromkeys(map(str, (days[0], days[-1]))))
        yield f"Imported {words.some(len(plan.added), 'rate')} of {report.id}, dated {period}."
    if plan.corrected:
        yield f"Corrected {words.some(len(plan.corrected), 'imported rate')}. The audit log keeps both values."
        yield from _listed(
            [
                f"{_name(plan, new)}: {with_range(old)} is now {with_range(new)}."
                for old, new in plan.corrected
            ]
        )
    if plan.removed:
        yield f"Removed {words.some(len(plan.removed), 'imported rate')}. The audit log keeps them."
        yield from _listed([f"{_name(plan, rate)}: {with_range(rate)}." for rate in plan.removed])
    if plan.known:
        yield f"Found {words.some(plan.known, 'rate')} that the desk had already."
    if plan.skipped:
        yield (
            f"Skipped {words.some(len(plan.skipped), 'rate')} of {plan.own_from} or later, "
            "because the desk's own publications begin on that day."
        )
    if complete and plan.gaps:
        yield f"Confirmed {_gap_count(plan)} in the history. An average leaves a gap out, and can now be final."
    elif not plan.entries:
        yield "Nothing changed."
    elif plan.has_published:
        yield "The desk's own publications stay as they are."
    elif plan.lasts:
        yield f"The first publication starts from the rates of {max(rate.day for rate in plan.lasts)}."


def warnings(plan: Plan, lines: Mapping[tuple[date, Cell], str]) -> Iterator[str]:
    """`lines` has the row of each rate in the file."""
    report = plan.report
    if plan.slips:
        count = words.some(len(plan.slips), "value")
        yield f"The decimal point may have slipped in {count}. If so, mend the file and import it again."
        yield from _listed([_slip(plan, rate, meant, lines.get(rate[:2])) for rate, meant in plan.slips])
    new = [*plan.added, *(rate for _, rate in plan.corrected)]
    if outside := [rate for rate in new if has_odd_range(rate)]:
        yield "These values lie outside their range, or one of its ends is very far away. Check them."
        yield from _listed([f"Row {lines[r[:2]]}: {_name(plan, r)} is {with_range(r)}." for r in outside])
    if odd := [day for day in sorted({rate.day for rate in new}) if not report.schedule.publishes_on(day)]:
        listed = words.listed(words.first_few([words.day(day) for day in odd], 3))
        yield f"{report.id} is not published on {listed}. The file has rates then, and they count in averages."
    if finer := [rate for rate in new if rate.value % report.rows[rate.cell].step]:
        yield (
            f"The report's step is coarser than {words.some(len(finer), 'value')}, such as "
            f"{finer[0].value} in row {lines[finer[0][:2]]}. Values are kept as written, and are not rounded."
        )
    if not plan.has_published:
        yield from _start(plan)


def gaps(plan: Plan) -> Iterator[str]:
    if plan.gaps:
        yield (
            f"The history has {_gap_count(plan)}, and an average over a gap is not final. Add the missing rates. "
            "If none was published on those days, import the file again with --complete."
        )
        yield from _listed(
            [
                f"{plan.report.name_of(cell)}: {words.listed(words.first_few(list(map(str, days)), 4))}."
                for cell, days in plan.gaps.items()
            ]
        )


def _gap_count(plan: Plan) -> str:
    return words.some(sum(map(len, plan.gaps.values())), "gap")


def _start(plan: Plan) -> Iterator[str]:
    report = plan.report
    if any(rate.day >= plan.own_from for rate in plan.added):
        yield f"The desk publishes from {plan.own_from}. Its own rates will replace those imported for its days."
    if not plan.lasts:
        return
    last = max(rate.day for rate in plan.lasts)
    if last < report.schedule.before(plan.own_from):
        yield (
            f"The history ends on {last}, and the desk begins on {plan.own_from}. "
            "If there are later rates, import them before that day's cutoff."
        )
    current = still_current(report, plan.lasts, last)
    if older := [rate for rate in current if rate.day < last]:
        yield f"These rates have no value on {last}, so they start from an earlier one."
        yield from _listed([f"{_name(plan, rate)}: {rate.value}." for rate in older])
    if ended := [rate for rate in plan.lasts if rate not in current]:
        yield (
            f"These rates start with no value, because their last is over {LONGEST_GAP.days} days older, "
            "or is of another unit or compliance year."
        )
        yield from _listed([f"{_name(plan, rate)}: {rate.value}." for rate in ended])
    if plan.lacking_flat_rates:
        yield (
            "The last Worldscale values are in an earlier year's points. To have them rebased, import that "
            f"year's flat rates with `inputs import`: {words.listed(words.first_few(plan.lacking_flat_rates, 3))}."
        )


def _slip(plan: Plan, rate: EarlierRate, meant: Decimal, line: str | None) -> str:
    where = f"Row {line}" if line else "An earlier import"
    return f"{where}: {_name(plan, rate)} is {rate.value}, and the days around it suggest {meant}."


def _name(plan: Plan, rate: EarlierRate) -> str:
    return f"{plan.report.name_of(rate.cell)} on {rate.day}"


def _listed(lines: list[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:MOST_LISTED])
    if len(lines) > MOST_LISTED:
        yield f"  … and {len(lines) - MOST_LISTED:,} more."
