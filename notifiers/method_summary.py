"""A report's rules in a few sentences, written from its file so that they cannot go stale."""

from collections.abc import Iterator

from engine.report import Report
from engine.rules import Between, Deviation, Distance


def method(report: Report) -> Iterator[str]:
    schedule, rules = report.schedule, report.eligibility
    days = f"each {schedule.weekday.capitalize()}" if schedule.weekday else "each working day"
    if schedule.monthly:
        days = "on each month's last working day"
    city = str(schedule.zone).rpartition("/")[2].replace("_", " ")
    yield f"It closes {days} at {schedule.cutoff:%H:%M}, {city} time."
    if any(route.close for route in report.routes):
        yield "A route closes with its own region, which may be earlier."
    if report.takes_deals:
        terms = [
            "between unrelated companies",
            "confirmed" if report.confirmation.required else "",
            _within(rules.volume, "of", report.measure),
            _within(rules.laycan, "loading in", "days"),
            "of each route's own size" if any(route.size or route.volume for route in report.routes) else "",
        ]
        yield f"Deals count when they are {', '.join(filter(None, terms))}."
        yield from _value(report)
    if any(row.formula for row in report.rows.values()):
        yield "Derived rates are worked out from published rates and dated inputs."
    yield "Figures are exact until they are rounded, half up, once."
    if report.source:
        yield f"The rules follow: {report.source}. This desk has no tie to its publisher."


def _value(report: Report) -> Iterator[str]:
    if report.average.midpoint:
        yield "A rate is the middle of the day's range."
    else:
        name = "median" if report.average.rule == "median" else "mean"
        yield f"A rate is the {'volume-weighted ' if report.average.weights == 'volume' else ''}{name} of its deals."
    if percent := report.average.trim_percent:
        yield f"The highest {percent}% and the lowest {percent}% of the prices are cut off first."
    if percent := report.average.company_cap_percent:
        yield f"No company has more than {percent}% of the weight, where enough companies have reported."
    if report.average.blend_single:
        yield "A route's only deal is averaged with the estimate that it would have had without one."
    if percent := report.average.late_weighting_percent:
        yield f"When they span more than {percent}%, later deals weigh more."
    if far := report.far:
        yield (
            f"A price that is more than a factor of {far.factor} from the last value is left out, "
            "unless an editor approves it or other companies' prices have moved likewise."
        )
    match report.outliers:
        case Deviation(limit=limit, spare_percent=spared):
            unless = f", unless it is within {spared}% of that mean" if spared else ""
            yield f"A price more than {limit} standard deviations from its route's mean is left out{unless}."
        case Distance(percent=percent):
            yield f"Prices more than {percent}% from the mean are left out, the furthest first."
    without = {
        "none": "there is no value",
        "carry": "the last value is carried, within any firm bids and offers",
    }
    moved = "the last value moves with the related routes that traded, within any firm bids and offers"
    first = "members' indications are used, and failing those " if report.survey else ""
    yield f"Without deals, {first}{without.get(report.fallback.change, moved)}."
    yield "An editor may set a value, which is then marked."


def _within(limits: Between, before: str, unit: str) -> str:
    if limits.min is not None and limits.max is not None:
        return f"{before} {limits.min:,} to {limits.max:,} {unit}"
    if limits.min is not None:
        return f"{before} {limits.min:,} {unit} or more"
    return f"{before} up to {limits.max:,} {unit}" if limits.max is not None else ""
