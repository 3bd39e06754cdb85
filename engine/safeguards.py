"""The rules that keep a rate sensible on an untidy day, and which of them a report's file lacks."""

from engine.report import Report
from engine.rules import Deviation

# What each safeguard does, by the key that switches it on.
EFFECTS = {
    "far": "a far price counts only when it is verified",
    "confirmation.independent": "a company of the reporter's own group confirms nothing",
    "fallback.verified": "one company's unconfirmed deal moves no other route",
    "family": "a fixture moves only the routes of its own class of ship and region",
    "outliers.spare_percent": "a price close to its route's mean is never an outlier",
    "range.above_zero": "no low of zero or less is published",
    "eligibility.latest_quotes": "only a company's latest bid and offer stand",
    "eligibility.one_sided_once": "a deal counts once, also if one report of it withholds the other side",
    "differentials": "a base and its differential always add up to the outright rate",
    "eligibility.repeat_deals": "each truckload counts, also on equal terms",
    "eligibility.held_over": "a fixture that misses its region's close counts on the next day",
    "eligibility.low_water": "part cargoes count at low water",
    "worldscale.yearly": "Worldscale rates keep their worth when the flat rates change",
}


def lacking(report: Report) -> dict[str, str]:
    """The safeguards that a report of this kind needs and does not have, each with its effect."""
    rules, rows = report.eligibility, report.rows.values()
    moves_together = report.fallback.change in ("amount", "percent")
    is_missing = {
        "far": not report.far,
        "confirmation.independent": not report.confirmation.independent,
        "fallback.verified": moves_together and not report.fallback.verified,
        "family": moves_together and report.closes and not any(row.family for row in rows),
        "outliers.spare_percent": isinstance(report.outliers, Deviation)
        and not report.outliers.spare_percent,
        "range.above_zero": report.range.rule == "deviation" and not report.range.above_zero,
        "eligibility.latest_quotes": not rules.latest_quotes,
        "eligibility.one_sided_once": not rules.one_sided_once,
        "differentials": any(row.base or row.premium for row in rows) and not report.differentials,
        "eligibility.repeat_deals": report.measure == "m³" and not rules.repeat_deals,
        "eligibility.held_over": report.closes and not rules.held_over,
        "eligibility.low_water": report.shows.water_levels and rules.volume.min and not rules.low_water,
        "worldscale.yearly": report.flat_rates and not report.worldscale.yearly,
    }
    takes_deals = any(row.takes_deals for row in rows)
    return {key: effect for key, effect in EFFECTS.items() if takes_deals and is_missing[key]}


def gained(old: Report, new: Report) -> list[str]:
    still_lacking = lacking(new)
    return [effect for key, effect in lacking(old).items() if key not in still_lacking]
