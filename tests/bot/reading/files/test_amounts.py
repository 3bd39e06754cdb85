from decimal import Decimal

import pytest

from tests.bot.reading.files.samples import deals, deals_file, problem, read


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["3,55", "4"], ["3.55", "4"]),
        (["3,55", "3.60"], ["3.55", "3.60"]),
        (["3.555", "3.60"], ["3.555", "3.60"]),
        (["3,555", "3,60"], ["3.555", "3.60"]),
        (["0.555"], ["0.555"]),
        (["1.234,50", "1 234,50", "1'234.50", "1,234.50"], ["1234.50"] * 4),
        (["€ 3,55", "3,55 EUR", "3,55 €/t", "3,55E+00", '="3,55"'], ["3.55"] * 5),
    ],
)
def test_a_column_decides_its_decimal_mark(written, meant):
    read_back = deals(*({"price": price} for price in written))
    assert [deal.terms.options[0].price for deal in read_back] == [Decimal(price) for price in meant]


@pytest.mark.parametrize(
    "rows",
    [
        [{"price": "3.550"}, {"price": "4"}],
        [{"price": "3.550", "quantity": "2500.5"}],
        [{"price": "3.550"}, {"price": "3,60"}, {"price": "3.65"}],
        [{"price": "3.550"}, {"price": "3,60"}],  # the column says 3550 a tonne
        [{"price": "3.550", "unit": "EUR"}, {"price": "3.60"}],  # the column says a lump sum of 3.55
    ],
)
def test_a_price_is_never_guessed(rows):
    says = problem(read(deals_file(*rows)))
    assert says.startswith('Row 2 (D1): price "3.550" could be 3550 or 3.55')
    assert says.endswith("Write 3550 or 3.55.")


def test_a_lump_sum_with_a_thousands_point():
    lump_sum, _ = deals({"price": "9.000", "unit": "EUR"}, {"price": "3,55"})
    assert lump_sum.terms.options[0].price == 9000


@pytest.mark.parametrize(("quantity", "price"), [("2.500", "3,55"), ("2,500", "3.55"), ("2 500 mt", "4")])
def test_quantities_may_take_their_style_from_prices(quantity, price):
    assert deals({"quantity": quantity, "price": price})[0].terms.quantity == 2500


@pytest.mark.parametrize("price", ["4", "3.55"])
def test_but_not_without_evidence_nor_to_make_a_cargo_of_two_tonnes(price):
    assert "could be 2500 or 2.5" in problem(read(deals_file({"quantity": "2.500", "price": price})))


@pytest.mark.parametrize("column", ["price", "quantity"])
@pytest.mark.parametrize(
    "written",
    [
        *("0", "-3.55", "(3.55)", "3.55-", "NaN", "inf", "1e99", "9" * 13, "0." + "1" * 30, "-", ".", "E5"),
        *("3.5.5", "25,00,0", "3 55", "1_000", "3.55%", "2.5k", "1.9m", "3.50-3.60", "£3.55", "2026-03-01"),
    ],
)
def test_what_is_no_amount(column, written):
    assert problem(read(deals_file({column: written}))).startswith(f"Row 2 (D1): {column} ")


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"price": "CHF 3.55"}, "price is in CHF, but the unit is EUR/t"),
        ({"price": "3.55 €/t", "unit": "EUR"}, "price is in EUR/t, but the unit is EUR"),
        ({"quantity": "2500 m³"}, "quantity must be in tonnes"),
    ],
)
def test_units_must_agree(change, says):
    assert says in problem(read(deals_file(change)))
