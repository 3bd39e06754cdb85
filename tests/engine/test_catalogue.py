from fractions import Fraction

import pytest

from engine.catalogue import catalogue
from engine.checks import mistakes, unknown_rates
from engine.errors import BadInput
from engine.formula import Formula, Lacking
from engine.report import Report
from storage import codec
from tests.engine.tables import SHIPPED

ROUTE = 'id = "a", name = "A"'
GROUP = '{ id = "gasoil", name = "Gasoil", includes = ["gasoil"]'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("eligibility.volum = 3", "eligibility.volum: there is no such key"),
        ("eligibility.volume = { min = 3, max = 2 }", "eligibility.volume: min is above max"),
        ('eligibility.window = { opens = "15:00", closes = "12:00" }', "eligibility.window: it opens after"),
        ("schedule.cutoff = 1630", "schedule.cutoff: write a local time"),
        ('schedule.cutoff = "16:30+01:00"', "schedule.cutoff: write a local time"),
        ('schedule.zone = "Europe/Rotterdam"', "schedule.zone: "),
        ('schedule.zone = "Europe"', "schedule.zone: "),
        ('schedule.calendar = "Rhine"', 'schedule.calendar: use "TARGET"'),
        ('outliers = { rule = "distance", percent = 5 }', "range.rule: "),
        ("outliers.limit = 0", "outliers.limit: "),
        (
            'areas.ar = ["roterdam"]',
            'areas.ar: there is no place or area "roterdam". Did you mean "rotterdam"?',
        ),
        ('vocabulary.places.koln = ["Köln"]', "vocabulary: "),
        ('routes = [{ id = "a" }]', "routes[1].name: this key is needed"),
        (f"routes = [{{ {ROUTE} }}]", "routes[1]: give it either a formula, or places"),
        (f"routes = [{{ {ROUTE}, formula = 1 }}, {{ {ROUTE}, formula = 2 }}]", "routes[2].id: "),
        (f"routes = [{{ {ROUTE}, formula = 'rate(\"a\")' }}]", "routes[1]: these depend on each other"),
        (f"routes = [{{ {ROUTE}, formula = 'rate(\"b\")' }}]", 'routes[1]: it needs the rate of "b"'),
        (f"routes = [{{ {ROUTE}, formula = '2 ** 3' }}]", "routes[1].formula: a formula cannot hold 2 ** 3"),
        (f'routes = [{{ {ROUTE}, within = ["basel"] }}]', "routes[1].premiums: "),
        (
            f'products = [{GROUP}, pooled_with = "gasoil" }}, {GROUP.replace("gasoil", "gasoline")} }}]',
            "products[1].pooled_with: ",
        ),
        (
            'corrections.products = [{ product = "vgo", counts_as = "dirty", add = 1 }]',
            "corrections.products[1].counts_as: ",
        ),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_key(text, message):
    with pytest.raises(BadInput) as refusal:
        catalogue({"mine.toml": f'extends = "rhine-cpp"\n{text}'})
    assert f"mine.toml: {message}" in str(refusal.value)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.toml": "id = "}, "a.toml is not valid TOML"),
        ({"a.toml": 'extends = "elbe"'}, "a.toml: extends: "),
        (dict.fromkeys(["a.toml", "b.toml"], 'extends = "ara-cpp"'), "b.toml: id: .* a.toml"),
    ],
)
def test_a_file_that_cannot_be_used_is_named(files, message):
    with pytest.raises(BadInput, match=message):
        catalogue(files)


def test_extending_merges_tables_and_a_new_id_leaves_the_original():
    known = catalogue({"big.toml": 'extends = "ara-dpp"\nid = "big"\neligibility.volume.max = 9000'})
    assert known.report("big").eligibility.volume.model_dump() == {"min": 3000, "max": 9000}
    assert known.report("ara-dpp").eligibility.volume.max == 6000


@pytest.mark.parametrize("id_", SHIPPED.reports)
def test_a_report_survives_being_stored(id_):
    assert codec.load(Report, codec.dump(SHIPPED.report(id_))) == SHIPPED.report(id_)


def test_a_formula_is_exact():
    formula = Formula('-(0.1 + 0.2) * input("Köln") + 0.7 / 3')
    assert formula.value(lambda reference: Fraction(10)) == Fraction(-83, 30)
    with pytest.raises(Lacking, match="divisor"):
        Formula('1 / input("x")').value(lambda reference: Fraction(0))


@pytest.mark.parametrize(
    "text", ["", "1 +", "x.y", "True", 'max("a")', "rate(1)", 'input("a", "b")', "1 < 2"]
)
def test_a_formula_holds_only_sums(text):
    with pytest.raises(ValueError, match="formula"):
        Formula(text)


def test_every_shipped_file_passes_the_checks_that_an_operators_must():
    known = catalogue()
    for report in known.reports.values():
        assert [*mistakes(report, known.vocabulary), *unknown_rates(report, known.reports)] == [], report.id
