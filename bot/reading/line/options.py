"""Pairs routes with prices, and gives each price its unit."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import chain

from bot.reading.draft import Context, Draft, DraftOption, Measure, Question, unit_of_voyage
from bot.reading.line.grammar import LADDERS, NATIONAL
from bot.reading.line.prices import Price
from bot.reading.line.ranges import Route, grouped
from bot.reading.line.routes import Voyages, ladder_routes
from bot.reading.line.statement import Statement
from bot.reading.line.text import asking
from bot.reading.line.units import ANY_UNIT, LARGEST_BARGE, allowed_by_both, unit_of, write_price
from engine.deal import Unit

MOST_OPTIONS = 24
_LARGEST_TRUCK_DEAL = 1000  # m³
_BUNKER_PRICES = range(200, 2000)  # USD/t, and more than any freight
_AT_ONE_PLACE = {Unit.EUR_PER_100_LITRES, Unit.EUR_PER_TONNE_CO2, Unit.EUR_PER_GIGAJOULE, Unit.DAYS}


class _Unclear(Exception):
    """The prices do not fit the routes."""

    def __init__(self, text: str, choices: Sequence[str] = ()) -> None:
        self.question = asking("price", text, choices)


def usual_unit(route: Route, context: Context) -> Unit | None:
    load, discharge = route
    if not (load and discharge):
        return None
    return unit_of_voyage(context.usual_unit, context.vocabulary, load, discharge)


def _for_cargo(context: Context, amount: Decimal | None, measure: Measure | None) -> Context:
    """A desk that runs only barge reports has no usual unit for a ship, nor for a truck."""

    @cache
    def usual(load: str, discharge: str) -> Unit | None:
        unit = context.usual_unit(load, discharge) or (
            context.unit_by_size(load, discharge, amount) if amount else None
        )
        is_truck = amount and measure in ("m³", "cbm") and amount < _LARGEST_TRUCK_DEAL and load == discharge
        if is_truck and not (unit and unit.is_own):
            return Unit.EUR_PER_100_LITRES
        is_ship = amount and amount > LARGEST_BARGE
        return None if is_ship and unit in (Unit.EUR_PER_TONNE, Unit.CHF_PER_TONNE) else unit

    return replace(context, usual_unit=usual)


def route_of(option: DraftOption) -> Route:
    return option.load, option.discharge


def options_after(
    draft: Draft, stated: Statement, context: Context, *, afresh: bool
) -> tuple[tuple[DraftOption, ...], Question | None]:
    """`afresh` says that a stated price owes nothing to the earlier one, not even its unit."""
    if national := NATIONAL.get(stated.product or draft.product or ""):
        stated = _at_its_market(draft, stated, *national)
    context = _for_cargo(context, *(stated.quantity or (draft.quantity, draft.measure)))
    earlier = [route_of(option) for option in draft.options]
    routes = _routes(draft, stated, context) if "route" in stated.topics else earlier
    if len(routes) > MOST_OPTIONS:
        return (), asking("route", f"A deal has at most {MOST_OPTIONS} routes. Type them again.")
    try:
        if stated.prices:
            options = _priced(routes, stated.prices, context, one_price=stated.voyages.one_price)
            _check_bare_prices(options, () if afresh else draft.options, context)
            if not afresh and set(routes) < set(earlier):  # a new price for some options leaves the others
                repriced = {route_of(option): option for option in options}
                options = [repriced.get(route_of(option), option) for option in draft.options]
        elif "price" in {doubt.topic for doubt in stated.doubts}:
            options = [DraftOption(*route) for route in routes]
        else:
            options = _rerouted(draft.options, routes, context) if routes != earlier else list(draft.options)
            if stated.units != ANY_UNIT:
                options = [
                    replace(o, unit=None, possible_units=stated.units) if o.price else o for o in options
                ]
    except _Unclear as unclear:
        return tuple(DraftOption(*route) for route in routes), unclear.question
    # Where no unit is usual, an amended price stays in the unit that it had.
    fallback = draft.options[0].unit if not afresh and len(earlier) == 1 and routes == earlier else None
    rows = {route_of(option): option.row for option in draft.options}
    options = [replace(option, row=rows.get(route_of(option))) for option in options]
    return tuple(_with_unit(option, context, fallback) for option in options), None


def _at_its_market(draft: Draft, stated: Statement, place: str, unit: Unit) -> Statement:
    """A quota needs no route, and the tonne in its price is one of CO2."""
    routes = stated.voyages.routes if "route" in stated.topics else map(route_of, draft.options)
    if {stated.voyages.lone_place, *chain(*routes)} - {None, place}:
        return stated
    prices = stated.prices or tuple(
        Price(0, option.price, (option.unit,) if option.unit else option.possible_units)
        for option in draft.options
        if option.price and "price" not in stated.topics
    )
    fitting = {unit, Unit.EUR_PER_TONNE} if unit is Unit.EUR_PER_TONNE_CO2 else {unit}
    prices = tuple(replace(p, allowed=(unit,)) if fitting.intersection(p.allowed) else p for p in prices)
    return replace(stated, voyages=Voyages(((place, place),)), prices=prices)


def _routes(draft: Draft, stated: Statement, context: Context) -> list[Route]:
    voyages = stated.voyages
    place = voyages.lone_place
    if place and _is_depot(place, draft, stated, context):
        return [(place, place)]
    if len(draft.options) == 1 and len(voyages.routes) == 1 and not stated.doubts:
        (load, discharge), (old_load, old_discharge) = voyages.routes[0], route_of(draft.options[0])
        if load or discharge:
            return [(load or old_load, discharge or old_discharge)]
        if place and bool(old_load) != bool(old_discharge):
            return [(old_load or place, old_discharge or place)]
    return list(voyages.routes)


def _is_depot(place: str, draft: Draft, stated: Statement, context: Context) -> bool:
    """Fuel by truck, bunkers and certificates are traded at one place."""
    units = [price.allowed[0] for price in stated.prices if len(price.allowed) == 1]
    if _AT_ONE_PLACE.intersection(units if stated.prices else [option.unit for option in draft.options]):
        return True
    if any(bool(option.load) != bool(option.discharge) for option in draft.options):
        return False
    measure = stated.quantity.measure if stated.quantity else draft.measure
    usual = context.usual_unit(place, place)
    if usual is Unit.EUR_PER_100_LITRES:
        return measure != "t"
    if usual and usual.is_own and not context.example.discharge:
        return True
    return usual in _AT_ONE_PLACE or any(_is_for_bunkers(p.amount, p.allowed, usual) for p in stated.prices)


def _is_for_bunkers(amount: Decimal, allowed: Sequence[Unit], usual: Unit | None) -> bool:
    return usual is Unit.USD_PER_TONNE and usual in allowed and int(amount) in _BUNKER_PRICES


def _priced(
    routes: Sequence[Route], prices: Sequence[Price], context: Context, *, one_price: bool = False
) -> list[DraftOption]:
    written = [write_price(p.amount, p.allowed[0] if len(p.allowed) == 1 else None) for p in prices]
    if not any(map(any, routes)) and len(prices) <= MOST_OPTIONS:
        routes = [(None, None)] * len(prices)
    for range_, rungs in LADDERS.items():
        if tuple(routes) == ladder_routes(range_) and len(prices) == len(rungs):
            if [price.amount for price in prices] != sorted(price.amount for price in prices):
                raise _Unclear(
                    "A ladder rises from cross-harbour to the longest voyage. Type it like 1.80/2.80/3.80."
                )
            prices = [price for price, rung in zip(prices, rungs, strict=True) for _ in rung]
    if len({(price.amount, price.allowed) for price in prices}) == 1 and (one_price or len(routes) == 1):
        prices = [prices[0]] * len(routes)
    voyages = grouped(routes, context.vocabulary)
    if len(prices) == len(voyages):
        prices = [price for price, (_, ports) in zip(prices, voyages, strict=True) for _ in range(ports)]
    if len(routes) == 1 < len(prices):
        raise _Unclear("I see more than one price for one route. Which is the freight?", written)
    if len(prices) != len(routes):
        text = f"There are {len(voyages)} routes. Type a price for each, in their order, like {context.example.prices}."
        raise _Unclear(text, ["/".join(written * len(voyages))] if len(prices) == 1 else [])
    for route, price in zip(routes, prices, strict=True):
        _check_unit(price, usual_unit(route, context))
    return [
        DraftOption(*route, price.amount, possible_units=price.allowed)
        for route, price in zip(routes, prices, strict=True)
    ]


def _check_unit(price: Price, usual: Unit | None) -> None:
    """The desk has no exchange rate or density for a market of the operator's own."""
    if usual and usual.is_own and not allowed_by_both(price.allowed, (usual,)):
        raise _Unclear(
            f"That route is priced in {usual}, and I do not convert. What is the price in {usual}?"
        )


def _check_bare_prices(
    options: Sequence[DraftOption], earlier: Sequence[DraftOption], context: Context
) -> None:
    """After "Basel €41", a bare 42 may be in euros as well, or in the usual francs."""
    resolved = [_with_unit(option, context) for option in options]
    unusual = {
        o.unit for o in (*earlier, *resolved) if o.unit and o.unit is not usual_unit(route_of(o), context)
    }
    for option, read in zip(options, resolved, strict=True):
        rivals = sorted(unit for unit in unusual if unit in option.possible_units and unit is not read.unit)
        if rivals and read.unit and option.price and len(option.possible_units) > 1:
            choices = [write_price(option.price, unit) for unit in (*rivals, read.unit)]
            text = f"Is {option.price:f} in {rivals[0]} or in {read.unit}? Type each price with its unit."
            raise _Unclear(text, choices if len(options) == 1 else [])


def _rerouted(earlier: Sequence[DraftOption], routes: Sequence[Route], context: Context) -> list[DraftOption]:
    """The new routes, with those of the earlier prices that surely still hold."""
    prices = [
        Price(0, option.price, (option.unit,) if option.unit else option.possible_units or ANY_UNIT)
        for option in earlier
        if option.price
    ]
    if prices and not any(all(route_of(option)) for option in earlier):
        return _priced(routes, prices, context)  # they were waiting for their routes
    if len(earlier) == len(routes) == 1 and all(routes[0]):
        return [_moved(earlier[0], routes[0], context)]
    if len(earlier) == len(routes) and all(map(_completes, routes, map(route_of, earlier))):
        return [replace(o, load=new[0], discharge=new[1]) for o, new in zip(earlier, routes, strict=True)]
    same = {route_of(option): option for option in earlier if all(route_of(option))}
    return [same.get(route, DraftOption(*route)) for route in routes]


def _moved(option: DraftOption, route: Route, context: Context) -> DraftOption:
    was, now = usual_unit(route_of(option), context), usual_unit(route, context)
    if option.price and option.unit and now and now not in (was, option.unit):
        text = f"That route is usually priced in {now}, not {option.unit}. What is the price?"
        raise _Unclear(text, [write_price(option.price, unit) for unit in (now, option.unit)])
    return replace(option, load=route[0], discharge=route[1])


def _completes(route: Route, earlier: Route) -> bool:
    return all(old in (None, new) for old, new in zip(earlier, route, strict=True))


def _with_unit(option: DraftOption, context: Context, fallback: Unit | None = None) -> DraftOption:
    if option.price is None or option.unit:
        return option
    usual = usual_unit(route_of(option), context) or fallback
    allowed = option.possible_units or ANY_UNIT
    is_bunkers = option.load == option.discharge and _is_for_bunkers(option.price, allowed, usual)
    unit = usual if is_bunkers else unit_of(option.price, allowed, usual)
    return replace(option, unit=unit, possible_units=()) if unit else option
