"""Far prices: which are set aside, and what backs them."""

from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.deal import Adjustment, Unit
from notifiers.figures import for_operator
from tests.engine.market import SURVEYS, TRADED, Market
from tests.engine.tables import SHIPPED

HERE, NEXT, OTHER = "duisburg", "cologne", "karlsruhe"
RHINE = {HERE: "10", NEXT: "20", OTHER: "30"}


def first_cell(id_):
    return next(cell for cell, row in SHIPPED.report(id_).rows.items() if row.takes_deals)


def factor_of(id_):
    return Decimal("1.3") if SHIPPED.report(id_).closes else Decimal("1.2")


@pytest.mark.parametrize("id_", TRADED)
def test_a_slip_is_set_aside_in_every_report(id_):
    cell = first_cell(id_)
    for last in ({cell: "100"}, {}):  # without a last value, the day's median stands in
        market = Market(id_, last)
        for slip in (1020, Decimal("10.2")):
            found = market.preview(market.deal(cell, 102), market.deal(cell, slip), market.deal(cell, 102))
            rate = found.rate(cell)
            assert (found.set_aside, rate.value, rate.low, rate.high) == ([slip], 102, 102, 102)


@pytest.mark.parametrize("id_", TRADED)
def test_the_factor_itself_is_not_far(id_):
    cell, cent = first_cell(id_), Decimal("0.01")
    market, highest, lowest = Market(id_, {cell: "156"}), 156 * factor_of(id_), 156 / factor_of(id_)
    prices = (lowest - cent, lowest, highest, highest + cent)
    assert [bool(market.preview(market.deal(cell, p)).set_aside) for p in prices] == [
        True,
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("id_", SURVEYS)
def test_a_slipped_indication_is_set_aside(id_):
    cell = first_cell(id_)
    market = Market(id_, {cell: "27"})
    found = market.preview(*(market.indication(cell, level) for level in (28, 28, 280)))
    assert (found.set_aside, found.rate(cell).value, found.rate(cell).high) == ([280], 28, 28)


def test_two_prices_without_a_last_value_are_not_tested():
    market = Market("rhine-survey")
    assert market.preview(market.deal(HERE, 10), market.deal(HERE, 100)).values(HERE) == "55.00"


@pytest.mark.parametrize(
    ("id_", "cell"),
    [
        ("tanker-dirty", "demurrage-suezmax"),
        ("tanker-dirty", "straits-northbound"),
        ("tanker-clean", "demurrage-mr"),
        ("de-ghg", "open-year advanced-single"),
    ],
)
def test_demurrage_delays_and_a_premium_are_never_far(id_, cell):
    market = Market(id_, {cell: "2"})
    assert market.preview(market.word(cell, 9)).rate(cell).value == 9


@pytest.mark.parametrize(
    ("status", "backers", "counts"),
    [
        ("confirmed", [], False),
        ("confirmed", [(NEXT, "30", "C D", "unconfirmed")], True),
        ("unconfirmed", [(NEXT, "30", "C D", "confirmed")], True),
        ("unconfirmed", [(NEXT, "30", "C D", "unconfirmed")], False),
        ("unconfirmed", [(NEXT, "30", "C D", "unconfirmed"), (OTHER, "45", "E F", "unconfirmed")], True),
        # Two prices of one reporter, or of one group, are one voice.
        ("unconfirmed", [(NEXT, "30", "C D", "unconfirmed"), (OTHER, "45", "C F", "unconfirmed")], False),
        ("unconfirmed", [(NEXT, "30", "C D", "unconfirmed"), (OTHER, "45", "C2 F", "unconfirmed")], False),
        ("confirmed", [(NEXT, "30", "C B", "confirmed")], False),
        ("confirmed", [(NEXT, "30", "A2 D", "confirmed")], False),
        # The move is 1.5. A backer's lies between 1.5 / 1.15 = 1.304 and 1.5 × 1.15 = 1.725.
        ("confirmed", [(NEXT, "26.08", "C D", "confirmed")], False),
        ("confirmed", [(NEXT, "26.09", "C D", "confirmed")], True),
        ("confirmed", [(NEXT, "34.50", "C D", "confirmed")], True),
        ("confirmed", [(NEXT, "34.51", "C D", "confirmed")], False),
        ("approved", [], True),
    ],
)
def test_what_backs_a_far_price(status, backers, counts):
    market = Market("rhine-survey", RHINE, groups={"A": "GA", "A2": "GA", "C": "GC", "C2": "GC"})
    found = market.preview(market.deal(HERE, 15, "A B", status), *(market.deal(*each) for each in backers))
    assert found.rate(HERE).deals == counts


@pytest.mark.parametrize(
    ("id_", "cell", "related", "unrelated"),
    [
        ("ara-cpp", "cross-harbour", "ghent-antwerp", "cross-harbour light-ends"),
        ("faragd-live", "cross-harbour", "ghent-ghent", "cross-harbour dirty"),
        ("de-fuels", "north diesel", "south diesel", "north heating-oil"),
        ("tanker-dirty", "meg-east-270", "meg-usg-280", "waf-china-260"),
        ("tanker-clean", "ukc-usac-37", "ukc-waf-37", "ukc-waf-60"),
        ("dry-bulk", "indonesia-japan-70", "indonesia-korea-70", "ec-australia-south-china-150"),
        ("coal-americas", "usec-ara-75", "usg-ara-70", "usec-ara-140"),
        ("petcoke", "usg-ara", "usg-china", "jubail-kandla"),
        ("fertiliser", "urea-baltic-brazil", "urea-nigeria-brazil", "urea-meg-brazil"),
        ("lpg", "tees-ara", "tees-lisbon", "ras-tanura-chiba"),
    ],
)
def test_only_its_family_backs_a_price_and_moves_with_it(id_, cell, related, unrelated):
    market = Market(id_, dict.fromkeys((cell, related, unrelated), "100"))
    assert market.preview(market.deal(cell, 150), market.deal(related, 150)).set_aside == []
    assert market.preview(market.deal(cell, 150), market.deal(unrelated, 150)).set_aside == [150, 150]
    assert market.preview(market.deal(cell, 110)).values(related, unrelated) == "110.00 100.00"


def test_one_companys_word_moves_no_other_route_but_two_companies_do():
    market = Market("rhine-cpp", RHINE)
    days = [
        market.preview(market.word(HERE, 11, "A B"), market.word(HERE, 12, who)) for who in ("A C", "C D")
    ]
    assert [day.values(HERE, NEXT) for day in days] == ["11.50 20.00", "11.50 23.00"]


def test_a_slipped_decimal_point_is_backed_only_on_its_own_route():
    market = Market("rhine-cpp", RHINE)
    assert market.preview(market.deal(HERE, 100), market.deal(NEXT, 200)).set_aside == [100, 200]
    assert market.preview(market.deal(HERE, 100), market.deal(HERE, 100)).values(HERE) == "100.00"


def test_an_editor_lets_a_far_price_in():
    market = Market("rhine-cpp", RHINE)
    deal, price = market.deal(HERE, 15), Adjustment("rhine-cpp", 0, HERE, "gasoil", Decimal(14))
    decided = [
        replace(deal, approved=True),
        replace(deal, included=True),
        replace(deal, adjustments=(price,)),
    ]
    assert [market.preview(each).values(HERE) for each in decided] == ["15.00", "15.00", "14.00"]


@pytest.mark.parametrize(("quiet_days", "value"), [(0, "15.50"), (1, "15.50"), (2, "10.00")])
def test_a_price_set_aside_backs_another_for_two_publications(quiet_days, value):
    market = Market("rhine-cpp", RHINE)
    assert market.publish(market.deal(NEXT, 30)).values(NEXT) == "20.00"
    market.wait(quiet_days)
    assert market.publish(market.deal(HERE, "15.50")).values(HERE) == value


def test_a_pair_cannot_back_itself_by_trading_again():
    market = Market("rhine-cpp", RHINE)
    assert [market.publish(market.deal(HERE, 15, "A B")).values(HERE) for _ in range(3)] == ["10.00"] * 3


def test_an_earlier_prices_move_is_taken_from_todays_last_value():
    market = Market("rhine-cpp", RHINE)
    market.publish(market.deal(NEXT, 30))
    market.publish(market.judgement(NEXT, 30))
    assert market.publish(market.deal(HERE, 15)).set_aside == [15]


@pytest.mark.parametrize(("id_", "limit"), [("rhine-cpp", "144"), ("ara-dpp", "144"), ("petcoke", "169")])
def test_the_factor_is_squared_after_twenty_publications_without_a_deal(id_, limit):
    cell = first_cell(id_)
    market = Market(id_)
    market.publish(market.deal(cell, 100))
    market.wait(19)
    assert market.preview(market.deal(cell, limit)).rate(cell).value == 100
    market.wait(1)
    assert market.preview(market.deal(cell, f"{limit}.01")).rate(cell).value == 100
    assert market.publish(market.deal(cell, limit)).rate(cell).value == int(limit)
    assert market.publish(market.deal(cell, 230)).set_aside == [230]  # it has traded, so it is stale no more


def lump_sum(market, cell, amount, tonnes):
    deal = market.deal(cell, amount, quantity=Decimal(tonnes))
    option = replace(deal.terms.options[0], unit=Unit.USD if market.report.closes else Unit.EUR)
    return replace(deal, terms=replace(deal.terms, options=(option,)))


@pytest.mark.parametrize("tonnes", ["0", "1e-20", "1e-30"])
@pytest.mark.parametrize("id_", ["rhine-cpp", "faragd-live", "rhine-live", "fertiliser"])
def test_a_deal_that_cannot_be_calculated_is_named_and_the_rest_is_published(id_, tonnes):
    cell = first_cell(id_)
    for last in ({}, {cell: "10"}):
        market = Market(id_, last)
        broken = lump_sum(market, cell, 14000, tonnes)
        found = market.preview(broken, market.deal(cell, 10))
        excluded = for_operator(market.report, found.assessment)["excluded"]
        assert (found.values(cell), excluded) == ("10.00", [{"ref": broken.ref, "reason": "incalculable"}])


def test_nor_does_it_stop_a_report_without_the_rule():
    market = Market("rhine-cpp", own="far = false")
    deals = [lump_sum(market, HERE, 1_400_000, "1e-20"), market.deal(NEXT, 20), lump_sum(market, NEXT, 1, 0)]
    found = market.preview(*deals)
    assert (found.values(HERE, NEXT), found.reasons) == ("None 20.00", ["incalculable"] * 2)


def calculated_from(report, cell):
    """The cell, the pool or base that its price counts for, and every row that is worked out from those."""
    pair, pool = report.differential_in(cell), report.rows[cell].pool
    found = {cell, pair.outright} if pair else {cell, pool, report.rows[pool].base}
    while more := {c for c, row in report.rows.items() if found & set(row.sources)} - found:
        found |= more
    return found


@pytest.mark.parametrize("id_", TRADED)
def test_a_days_only_report_moves_its_own_rate_by_no_more_than_the_factor_and_no_other(id_):
    report, factor = SHIPPED.report(id_), factor_of(id_)
    market = Market(id_, inputs={"EURCHF": "0.93"})
    cells = [cell for cell, row in report.rows.items() if row.takes_deals and not row.never_far]
    pairs = {pair.cell: pair for pair in report.differential_of.values()} if report.survey else {}
    # Levels differ, so that differentials are of both signs.
    levels = (market.judgement(c, 90 + n * 37 % 23) for n, c in enumerate(cells) if not report.is_derived(c))
    before = market.publish(*levels)
    quiet = market.preview().assessment.rates
    tied = [cell for cell in cells if report.rows[cell].sources] + list(pairs)

    @settings(max_examples=20, deadline=None, derandomize=True, database=None)
    @given(
        st.sampled_from(cells) | st.sampled_from(tied or cells),
        st.sampled_from(["deal", "deal", "bid", "offer", "indication"]),
        st.integers(60, 150) | st.integers(1, 10_000),
    )
    def check(cell, kind, percent):
        own = pairs[cell].outright if cell in pairs else cell
        last = before.rate(own).value
        price = last * percent / 100
        if cell in pairs:
            record = market.indication(cell, price - before.rate(pairs[cell].base).value)
        elif kind == "indication":
            record = market.indication(cell, price)
        else:
            record = market.word(cell, price) if kind == "deal" else market.quote(kind, cell, price)
        found = market.preview(record)
        assert set(found.reasons) <= {"unconfirmed"}
        for each in {own, report.rows[own].base or own}:
            value, was, step = found.rate(each).value, before.rate(each).value, report.rows[each].step
            assert value is None or was / factor - step <= value <= was * factor + step
        moved = {
            new.cell for new, old in zip(found.assessment.rates, quiet, strict=True) if new.value != old.value
        }
        assert moved <= calculated_from(report, cell)
        assert all(rate.low is None or rate.low > 0 for rate in found.assessment.rates)

    check()


@pytest.mark.parametrize(("id_", "cheap"), [("ara-cpp", "cross-harbour"), ("rhine-cpp", "dortmund")])
def test_no_low_is_published_at_or_below_zero(id_, cheap):
    dear = "ghent-antwerp" if id_ == "ara-cpp" else HERE
    market = Market(id_, {cheap: "2"})
    # Two prices with no last value pass untested. s is 70 in euros, and 139% as a share.
    rate = market.preview(market.deal(dear, 1), market.deal(dear, 100)).rate(cheap)
    assert (rate.value, rate.low, rate.high) == (2, None, None)
