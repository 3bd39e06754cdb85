"""Runs a proposed report file over the stored history. Nothing is stored or posted."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import pandas as pd

from bot.desk import access
from bot.desk.desk import Desk
from engine.assess import assess_rates
from engine.deal import Deal
from engine.errors import BadInput
from engine.evidence import Evidence
from engine.exact import rounded
from engine.progress import counted
from engine.report import Report
from storage import inputs, publications


def backtest(desk: Desk, proposed: Report, first: date, last: date) -> list[dict[str, Any]]:
    """A row for each rate: how the proposed rules would have changed it. Editors' decisions stand."""
    access.editor(desk)
    published = counted(publications.since(desk.tx, proposed.id, first, last), "Reading publications")
    past = {found.row.day: found for found in published}
    if not past:
        raise BadInput(
            f"{proposed.id} has no publication in that period to compare with. Check the file's id."
        )
    dealt: dict[date, list[Deal]] = {}
    for day, found in past.items():
        for deal in (deal for deal in found.evidence.deals if deal.ref not in found.assessment.held):
            # A deal that missed its own publication stays with the day that took it.
            rolled = found.report.schedule.day_of(deal.reported_at) < day
            own = proposed.schedule.first_from(day) if rolled else proposed.schedule.day_of(deal.reported_at)
            dealt.setdefault(own, []).append(deal)
    known = next(iter(past.values())).evidence
    history, rows = known.history, []
    for day in counted(list(proposed.schedule.days(min(past), max(past))), "Assessing days"):
        known = past[day].evidence if day in past else Evidence(day, groups=known.groups)
        # An input that came after the publication was not there for it.
        as_published = past[day].report.series if day in past else ()
        stored = (
            item for item in inputs.for_report(desk.tx, proposed, day) if item.series not in as_published
        )
        given = tuple({item.series: item for item in (*stored, *known.inputs)}.values())
        earlier = inputs.earlier(desk.tx, proposed, day, given)
        evidence = replace(known, deals=tuple(dealt.get(day, ())), history=history, inputs=given)
        assessment = assess_rates(proposed, replace(evidence, earlier_inputs=earlier))
        history = history.after(proposed, assessment)
        if day in past:
            old = {rate.cell: rate.value for rate in past[day].assessment.rates}
            new = {rate.cell: rate.value for rate in assessment.rates}
            rows += [(*cell, day, old.get(cell), new.get(cell)) for cell in old | new]
    table = pd.DataFrame(rows, columns=["route", "product", "day", "published", "proposed"], dtype=object)
    by_rate = table.set_index("day").groupby(["route", "product"], sort=False)
    return [{"route": route, "product": product, **_summary(days)} for (route, product), days in by_rate]


def _summary(days: pd.DataFrame) -> dict[str, Any]:
    """The columns hold Decimals, so that no figure passes through a float."""
    both = days.dropna()
    moves: dict[Any, Decimal] = (both["proposed"] - both["published"]).to_dict()
    furthest = max(moves, key=lambda day: abs(moves[day]), default=None)
    mean = rounded(Fraction(sum(moves.values())) / len(moves), Decimal("0.001")) if moves else None
    return {
        "days": len(days),
        "days_changed": int((days["published"].fillna("none") != days["proposed"].fillna("none")).sum()),
        "mean_change": None if mean is None else f"{mean:f}",
        "largest_change": f"{moves[furthest]:f}" if furthest else None,
        "largest_on": furthest.isoformat() if furthest and moves[furthest] else None,
    }
