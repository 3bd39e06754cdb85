"""The rules that keep a rate sensible on an untidy day, and which of them a report's file lacks."""

from engine.report import Report
from engine.rules import Deviation


def lacking(report: Report) -> dict[str, str]:
    """By the key that switches it on, what each missing safeguard would do."""
    if not any(row.takes_deals for row in report.rows.values()):
        return {}
    rules, rows = report.eligibility, report.rows.values()
    moves_together = report.fallback.change in ("amount", "percent")
    deviation = report.outliers if isinstance(report.outliers, Deviation) else None
    is_by_truck = report.measure == "m³"
    # Each key, whether this report needs it, whether it has it, and what it does.
    safeguards = [
        ("far", True, report.far, "a far price counts only when it is verified"),
        (
            "confirmation.independent",
            True,
            report.confirmation.independent,
            "a company of the reporter's own group confirms nothing",
        ),
        (
            "fallback.verified",
            moves_together,
            report.fallback.verified,
            "one company's unconfirmed deal moves no other route",
        ),
        (
            "family",
            moves_together and report.closes,
            any(row.family for row in rows),
            "a fixture moves only the routes of its own class of ship and region",
        ),
        (
            "outliers.spare_percent",
            deviation,
            deviation and deviation.spare_percent,
            "a price close to its route's mean is never an outlier",
        ),
        (
            "range.above_zero",
            report.range.rule == "deviation",
            report.range.above_zero,
            "no low of zero or less is published",
        ),
        (
            "eligibility.latest_quotes",
            True,
            rules.latest_quotes,
            "only a company's latest bid and offer stand",
        ),
        (
            "differentials",
            any(row.base or row.premium for row in rows),
            report.differentials,
            "a base and its differential always add up to the outright rate",
        ),
        (
            "eligibility.repeat_deals",
            is_by_truck,
            rules.repeat_deals,
            "each truckload counts, also on equal terms",
        ),
        (
            "eligibility.held_over",
            report.closes,
            rules.held_over,
            "a fixture that misses its region's close counts on the next day",
        ),
        (
            "eligibility.low_water",
            report.shows.water_levels and rules.volume.min,
            rules.low_water,
            "part cargoes count at low water",
        ),
        (
            "worldscale.yearly",
            report.flat_rates,
            report.worldscale.yearly,
            "Worldscale rates keep their worth when the flat rates change",
        ),
    ]
    return {key: effect for key, is_needed, is_on, effect in safeguards if is_needed and not is_on}


def gained(old: Report, new: Report) -> list[str]:
    still_lacking = lacking(new)
    return [effect for key, effect in lacking(old).items() if key not in still_lacking]
