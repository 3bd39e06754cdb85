from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.errors import BadInput
from tests.bot.reading.files.samples import EXAMPLES, deals, deals_file, problem, read

NOW = datetime(2026, 12, 14, 12, tzinfo=UTC)


def upload(text, **options):
    return read(text.encode(), reporter="Cygnus", now=NOW, **options)


def test_a_row_is_a_deal():
    option = Option("rotterdam", "cologne", Decimal("3.55"), Unit.EUR_PER_TONNE)
    terms = Terms(Kind.DEAL, "gasoil", Decimal(2500), (option,), date(2026, 12, 17), "Bootes")
    reported = datetime(2026, 12, 14, 8, 40, tzinfo=UTC)
    assert deals({}) == [Deal("D1", reported, "Aldebaran", terms, Status.CONFIRMED, ("Bootes",))]


def test_the_example_file():
    reading = read((EXAMPLES / "deals.csv").read_bytes())
    assert (len(reading.rows), reading.problems, reading.notes) == (16, [], [])


def test_rows_that_share_a_ref_are_options_even_when_apart():
    first, _ = deals({}, {}, {"ref": "D1", "discharge": "Basel", "price": "24.50", "unit": "CHF/t"})
    assert [(option.discharge, str(option.price)) for option in first.terms.options] == [
        ("cologne", "3.55"),
        ("basel", "24.50"),
    ]


def test_a_repeated_row_does_not_count_twice():
    reading = read(deals_file({}, {"ref": "D1"}))
    assert len(reading.rows[0].terms.options) == 1
    assert reading.notes == ['Skipped row 3, which repeats an earlier row of "D1".']


@pytest.mark.parametrize(
    ("change", "says"),
    [({"quantity": "3000"}, "quantity must be as in row 2"), ({"price": "x"}, 'price "x" is not a number')],
)
def test_one_bad_option_fails_its_whole_deal_and_no_other(change, says):
    reading = read(deals_file({}, {"ref": "D1", "discharge": "Basel", **change}, {}))
    assert [deal.ref for deal in reading.rows] == ["D3"]
    assert problem(reading).startswith(f"Row 3 (D1): {says}")


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"ref": ""}, "ref is empty"),
        ({"counterparty": None}, "counterparty is missing"),
        ({"counterparty": "", "kind": None, "status": None}, "may be a quote"),
        ({"built": "04"}, "is not a year"),
        ({"discharge": ""}, "discharge is missing"),
        ({"unit": ""}, "unit is missing"),
        ({"unit": "GBP/t"}, "Write one of: EUR/t"),
        ({"status": "confirmed?"}, "Write one of: unconfirmed"),
        ({"load_until": "2026-12-16"}, "is before load_date"),
        ({"vessel": "#N/A"}, "spreadsheet's error"),
        ({"vessel": "V" * 501}, "longer than 500"),
        ({"adjustments": "ara-cpp 2 ghent-antwerp light-ends 3.40"}, "option that the deal does not have"),
    ],
)
def test_problems_name_the_column(change, says):
    assert says in problem(read(deals_file(change)))


def test_unknown_names_are_kept_for_the_engine_to_exclude():
    (deal,) = deals({"product": "Olive oil", "load": "Atlantis"})
    assert (deal.terms.product, deal.terms.options[0].load) == ("Olive oil", "Atlantis")


def test_who_confirmed():
    broker = {"second_counterparty": "Draco", "confirmed_by": ""}
    read_back = deals(broker, {**broker, "confirmed_by": "Draco"}, {**broker, "status": ""})
    assert [deal.confirmed_by for deal in read_back] == [("Bootes", "Draco"), ("Draco",), ()]


def test_a_deal_may_name_nobody_and_then_nobody_confirmed_it():
    (deal,) = deals({"counterparty": ""})
    assert (deal.terms.kind, deal.principals, deal.confirmed_by) == (Kind.DEAL, ("Aldebaran",), ())


def test_a_row_is_a_route_and_never_a_row_number():
    assert [deal.terms.options[0].row for deal in deals({"row": "td3"}, {"row": "2"})] == ["td3", None]


def test_a_quote_needs_no_counterparty_and_a_truck_no_discharge():
    quote, truck = deals({"kind": "Bid", "counterparty": ""}, {"discharge": "", "unit": "€/100l"})
    assert quote.is_quote
    assert truck.terms.options[0].discharge == "rotterdam"


@pytest.mark.parametrize(
    "header",
    [
        "Cargo;Load Port;Disport;QTY;Rate (€/t);Laycan;Cpty",
        "Lading;Laadhaven;Loshaven;Hoeveelheid;Prijs EUR/t;Laaddatum;Tegenpartij",
        "Produkt;Ladehafen;Löschhafen;Menge (t);Preis in €/t;Ladedatum;Kontrahent",
        "Produit;Chargement;Déchargement;Quantité;Prix [EUR/t];Date de chargement;Contrepartie",
    ],
)
def test_an_upload_in_four_languages(header):
    option = Option("rotterdam", "antwerp", Decimal("3.55"), Unit.EUR_PER_TONNE)
    terms = Terms(Kind.DEAL, "gasoil", Decimal(2500), (option,), date(2027, 1, 18), "Bootes")
    reading = upload(f"{header}\ngasoil;R'dam;Anvers;2.500;3,55;18.01.2027;Bootes\n")
    assert reading.whole("upload") == [Deal("row 2", NOW, "Cygnus", terms)]


def test_the_usual_unit_never_overrules_the_file():
    reading = upload(
        "product,load,discharge,quantity,price,currency,load_date,counterparty,included\n"
        "gasoil,Rotterdam,Basel,2000,24.50,,2026-12-18,Bootes,\n"
        "gasoil,Rotterdam,Basel,2000,24.50,EUR,2026-12-18,Bootes,\n"
        "gasoil,Rotterdam,Atlantis,2000,24.50,,2026-12-18,Bootes,\n"
        "gasoil,Rotterdam,Basel,2000,24.50,,2026-12-18,Bootes,yes\n",
        usual_unit=lambda load, discharge: {"basel": Unit.CHF_PER_TONNE}.get(discharge),
    )
    assert [deal.terms.options[0].unit for deal in reading.rows] == [Unit.CHF_PER_TONNE]
    assert [each.text.split(".")[0] for each in reading.problems] == [
        "price is in EUR, but the unit is CHF/t",
        "unit is missing",
        'included "yes" is a ruling that only an editor can make',
    ]


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"price": None}, "no column for price"),
        ({"status": None, "staus": "withdrawn"}, '"staus" is nearly status'),
        ({"kind": None, "side": "bid"}, "Head it kind"),
        ({"price": None, "rate": "3.55", "freight": "8875"}, "both mean price"),
        ({"price": None, "price (ct/t)": "355"}, "names no known unit"),
        ({"quantity": None, "quantity (bbl)": "2500"}, "names no known measure"),
    ],
)
def test_a_doubtful_header_refuses_the_file(change, says):
    with pytest.raises(BadInput, match=says):
        read(deals_file(change))


def test_sizes_in_thousands():
    reading = read(deals_file(*({"quantity": None, "Qty (kt)": size} for size in ("2,5", "75", "82.500"))))
    assert [deal.terms.quantity for deal in reading.rows] == [2500, 75000]
    assert '"82.500 kt" is not a number' in problem(reading)
    assert [deal.terms.quantity for deal in deals({"quantity": "75kt"}, {"quantity": "75"})] == [75000, 75]


def test_a_brokers_rates_need_no_unit_column():
    found = deals(*({"unit": None, "price": rate} for rate in ("W92.5", "$8.25m")))
    rates = [(option.price, option.unit) for deal in found for option in deal.terms.options]
    assert rates == [(Decimal("92.5"), Unit.WORLDSCALE), (8_250_000, Unit.USD)]


def test_a_rejected_row_in_thousands_is_not_multiplied_twice():
    rejects = read(deals_file({"quantity": None, "Qty (kt)": "75", "price": "ask"})).rejects({})
    assert read(rejects.replace(";ask;", ";3.55;").encode()).rows[0].terms.quantity == 75000


def test_whole_lists_the_first_problems():
    with pytest.raises(BadInput) as refusal:
        deals(*[{"price": "0"}] * 12)
    lines = str(refusal.value).splitlines()
    assert lines[:2] == [
        "deals.csv has 12 problems, so none of it was used.",
        '  Row 2 (D1): price "0" is not above zero. Correct it, or delete the row.',
    ]
    assert lines[11:] == ["  … and 2 more."]


def test_rows_with_equal_prices_keep_their_own_digits():
    found = deals({"price": "3.5"}, {"price": "3.50"}, {"price": "3.5"})
    assert [str(deal.terms.options[0].price) for deal in found] == ["3.5", "3.50", "3.5"]


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r", b"\r\r\n"])
def test_a_long_file_keeps_every_row_and_its_number(end):
    changes = [{"quantity": "5" if n in (999, 1000) else str(2000 + n)} for n in range(1200)]
    reading = read((deals_file(*changes) + b"Exported by the back office\n").replace(b"\n", end))
    assert [deal.terms.quantity for deal in reading.rows] == [*range(2000, 2999), *range(3001, 3200)]
    assert [(each.line, each.ref) for each in reading.problems] == [(1001, "D1000"), (1002, "D1001")]
    assert reading.notes == ['Skipped row 1202 as a footer: "Exported by the back office".']
