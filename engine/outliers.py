"""The two outlier rules. Each gives its reason in words that can be published."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Entry
from engine.average import average
from engine.evidence import History
from engine.exact import Sample, exactly, mean, rounded, rounded_root
from engine.report import Cell, Report
from engine.rules import Deviation, Distance

Deals = Mapping[Cell, Sequence[Entry]]


def find(report: Report, deals: Deals, history: History) -> list[tuple[Entry, str]]:
    match report.outliers:
        case Deviation() as rule:
            return _by_deviation(rule, deals, history)
        case Distance() as rule:
            return [found for c in deals for found in _by_distance(report, rule, deals[c], history, c)]
    return []


def spared(report: Report, deals: Deals, history: History) -> list[tuple[Entry, str]]:
    """The prices that only the spared band keeps in, each with a sentence that says so."""
    rule = report.outliers
    if not (isinstance(rule, Deviation) and rule.spare_percent):
        return []
    out = [entry for entry, _ in _by_deviation(rule, deals, history)]
    found = []
    for entry, _ in _by_deviation(rule.model_copy(update={"spare_percent": None}), deals, history):
        centre = mean([each.price for each in deals[entry.cell]])
        is_near = abs(entry.price - centre) * 100 <= centre * Fraction(rule.spare_percent)
        because = (
            f"it is within {rule.spare_percent}% of that mean"
            if is_near
            else "the route would have no deal left"
        )
        if entry not in out:
            text = f"It is over {rule.limit} standard deviations from the route's mean, and stays because {because}."
            found.append((entry, text))
    return found


def window(rule: Deviation, deals: Deals, history: History) -> dict[Cell, list[Fraction]]:
    """The prices that the deviation is taken over: today's, and those that its earlier days used."""
    prices = {cell: [entry.price for entry in entries] for cell, entries in deals.items()}
    for day in history.pools[1 - rule.days :] if rule.days > 1 else ():
        for pool in day:
            prices.setdefault(pool.cell, []).extend(pool.prices)
    return prices


def variance(rule: Deviation, deals: Deals, history: History) -> Fraction | None:
    """The square of the report's deviation: each price is measured from its own cell's mean."""
    return _variance(rule, [Sample.of(prices) for prices in window(rule, deals, history).values()])


def _variance(rule: Deviation, cells: Sequence[Sample]) -> Fraction | None:
    count = sum(len(cell.tops) for cell in cells)
    if count < 2:
        return None
    relative = rule.relative
    return Sample([cell.squared_distances(relative=relative) for cell in cells]).total / (count - 1)


def limits(report: Report, deals: Deals, history: History) -> dict[Cell, tuple[Fraction, Fraction]]:
    """The lowest and highest price that the rule lets through today. A lone deal is never tested."""
    rule, found = report.outliers, {}
    spread = variance(rule, deals, history) if isinstance(rule, Deviation) else None
    for cell, entries in deals.items():
        if isinstance(rule, Deviation) and spread is not None and len(entries) > 1:
            centre = mean([entry.price for entry in entries])
            square, share = _squared_limits(rule, spread)
            reach = Fraction(rounded_root(max(square, share * centre**2), Decimal("1e-8")))
            found[cell] = centre - reach, centre + reach
        elif isinstance(rule, Distance) and len(entries) > 1:
            out = [entry for entry, _ in _by_distance(report, rule, entries, history, cell)]
            centre = average(report.average, [entry for entry in entries if entry not in out])
            reach = centre * Fraction(rule.percent) / 100
            found[cell] = centre - reach, centre + reach
    return found


def _squared_limits(rule: Deviation, spread: Fraction) -> tuple[Fraction, Fraction]:
    """An outlier's squared distance is over the first, and over the second times its cell's squared mean."""
    limit = exactly(rule.limit) ** 2 * spread
    # Lone deals on other routes shrink the deviation until it would throw out honest prices.
    spared = (Fraction(rule.spare_percent or 0) / 100) ** 2
    return (Fraction(0), max(limit, spared)) if rule.relative else (limit, spared)


def _by_deviation(rule: Deviation, deals: Deals, history: History) -> list[tuple[Entry, str]]:
    cells = [Sample.of([entry.price for entry in entries]) for entries in deals.values()]
    spread = variance(rule, deals, history) if rule.days > 1 else _variance(rule, cells)
    if spread is None:
        return []
    found = []
    square, share = (limit.as_integer_ratio() for limit in _squared_limits(rule, spread))
    for entries, prices in zip(deals.values(), cells, strict=True):
        if positions := prices.further_than(square, share):
            beyond = [entries[n] for n in positions if not entries[n].included]
            if len(beyond) < len(entries) or not rule.spare_percent:
                found += [(entry, _deviates(rule, entry.price, prices.mean, spread)) for entry in beyond]
    return found


def _deviates(rule: Deviation, price: Fraction, centre: Fraction, spread: Fraction) -> str:
    gap = price - centre
    distance = f"{rounded(abs(gap) / centre * 100)}%" if rule.relative else rounded(abs(gap))
    stdev = f"{rounded_root(spread * 100**2)}%" if rule.relative else rounded_root(spread)
    why = f"more than {rule.limit} standard deviations of {stdev}"
    return f"{distance} {_side(gap)} the route's mean of {rounded(centre)}, {why}"


def _by_distance(
    report: Report, rule: Distance, entries: Sequence[Entry], history: History, cell: Cell
) -> list[tuple[Entry, str]]:
    left, found, last = list(entries), [], history.last(cell)
    while len(left) >= 2:
        centre = average(report.average, left)
        entry = _furthest(left, centre)
        if abs(entry.price - centre) * 100 <= centre * Fraction(rule.percent):
            break
        if len(left) == 2 and last is not None:
            # Of two, the smaller parcel is always further from their average, which says nothing.
            entry = _furthest(left, Fraction(last))
            why = (
                f"one of two deals was over {rule.percent}% from their average of {rounded(centre)}, "
                f"and this one is further from the last value, {last}"
            )
        else:
            gap = entry.price - centre
            why = (
                f"{rounded(abs(gap) / centre * 100)}% {_side(gap)} the route's average of {rounded(centre)}, "
                f"where the limit is {rule.percent}%"
            )
        left.remove(entry)
        found.append((entry, why))
    # Put back only now: left in, a far price that the editor has included would drive the others out.
    return [(entry, why) for entry, why in found if not entry.included]


def _furthest(entries: Sequence[Entry], value: Fraction) -> Entry:
    """The entry furthest from the value. Of two that are equally far, it is the later."""
    return max(reversed(entries), key=lambda entry: abs(entry.price - value))


def _side(gap: Fraction) -> str:
    return "above" if gap > 0 else "below"
