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
from engine.report import Report
from storage import inputs, publications


def backtest(desk: Desk, proposed: Report, first: date, last: date) -> list[dict[str, Any]]:
    """By cell, how the proposed rules' values differ from the published ones. Editors' decisions stand."""
    access.editor(desk)
    past = {found.row.day: found for found in publications.since(desk.tx, proposed.id, first, last)}
    if not past:
        raise BadInput(
            f"{proposed.id} has no publication in that period to compare with. Check the file's id."
        )
    dealt: dict[date, list[Deal]] = {}
    for day, found in past.items():
        for deal in (deal for deal in found.evidence.deals if deal.ref not in found.assessment.held):
            # One that missed its own publication stays with the day that took it.
            rolled = found.report.schedule.day_of(deal.reported_at) < day
            own = proposed.schedule.first_from(day) if rolled else proposed.schedule.day_of(deal.reported_at)
            dealt.setdefault(own, []).append(deal)
    known = next(iter(past.values())).evidence
    history, rows = known.history, []
    for day in proposed.schedule.days(min(past), max(past)):
        known = past[day].evidence if day in past else Evidence(day, groups=known.groups)
        then = {item.series: item for item in (*inputs.for_report(desk.tx, proposed, day), *known.inputs)}
        # An input that came after the publication was not there for it.
        given = tuple(
            i
            for i in then.values()
            if day not in past or i in known.inputs or i.series not in past[day].report.series
        )
        earlier = inputs.earlier(desk.tx, proposed, day, given)
        evidence = replace(known, deals=tuple(dealt.get(day, ())), history=history, inputs=given)
        assessment = assess_rates(proposed, replace(evidence, earlier_inputs=earlier))
        history = history.after(proposed, assessment)
        if day in past:
            old, new = (
                {rate.cell: rate.value for rate in a.rates} for a in (past[day].assessment, assessment)
            )
            rows += [(*cell, day, old.get(cell), new.get(cell)) for cell in old | new]
    table = pd.DataFrame(rows, columns=["route", "product", "day", "published", "proposed"], dtype=object)
    return [_summary(days) for _, days in table.groupby(["route", "product"], sort=False)]


def _summary(days: pd.DataFrame) -> dict[str, Any]:
    both = days.dropna()
    moves: dict[date, Decimal] = dict(zip(both["day"], both["proposed"] - both["published"], strict=True))
    furthest = max(moves, key=lambda day: abs(moves[day]), default=None)
    gained_or_lost = int((days["published"].isna() != days["proposed"].isna()).sum())
    return {
        "route": days["route"].iloc[0],
        "product": days["product"].iloc[0],
        "days": len(days),
        "days_changed": sum(map(bool, moves.values())) + gained_or_lost,
        "mean_change": f"{rounded(Fraction(sum(moves.values())) / len(moves), Decimal('0.001')):f}"
        if moves
        else None,
        "largest_change": f"{moves[furthest]:f}" if furthest else None,
        "largest_on": furthest.isoformat() if furthest and moves[furthest] else None,
    }
