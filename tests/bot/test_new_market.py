"""A new market: its starter file, the guide's walk to a first post, and its practice chat."""

import pickle
import re
import shlex
from datetime import date, timedelta
from pathlib import Path

import pytest

from bot.desk import due
from bot.desk.desk import Agency
from bot.platforms.practice.platform import Practice
from engine.catalogue import catalogue
from engine.deal import Unit
from engine.errors import BadInput
from engine.safeguards import lacking
from engine.starter import starter
from storage import codec, history_imports, publications

GUIDE = (Path(__file__).parents[2] / "docs/guides/new-market.md").read_text(encoding="utf-8")
TIMBER = starter("timber", Unit("GBP/cbm"), "timber")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)


def test_the_guide_leads_from_an_empty_folder_to_a_first_post(cli, open_office):
    office = open_office("ara-cpp")  # for its clock and its chats
    new, *commands = (shlex.split(row)[1:] for block in blocks("sh") for row in block.splitlines())
    [settings], (history, panel) = blocks("ini"), blocks("csv")
    assert settings in cli(*new)
    days = [day for n in range(1, 5 * 365) if (day := date(2025, 1, 13) - timedelta(n)).weekday() < 5]
    history += "".join(f"{day},riga-uk,{40 + day.month / 4}\n" for day in days)
    for name, text in {".env": settings, "history.csv": history, "panel.csv": panel}.items():
        Path(name).write_text(text)
    printed = "".join(cli(*command) for command in commands)
    assert "Deal: 3,200 cbm timber\nRiga–Hull 43 GBP/cbm" in printed

    assert ("riga-uk" in printed, "ara-cpp" in printed) == (True, False)
    assert "FREIGHTDESK_REPORTS=baltic-timber,boxes" in cli("new", "boxes"), "the first must keep running"

    office.restart("baltic-timber", own={"own.toml": Path("reports/baltic-timber.toml").read_text()})
    office.aldebaran.report(commands[1][1])
    office.bootes_too.tap("Confirm")
    office.at("17:31")
    # 38.00 × 43 / 41.50 = 39.373
    post = office.channel.everything
    assert re.search(r"Riga–UK east coast +43\.00 +\+1\.50", str(post))
    assert re.search(r"Baltic–ARA +39\.37 +\+1\.37", str(post))
    with office.database.read() as tx:
        [early] = history_imports.latest(tx, "baltic-timber", date(2020, 3, 2), date(2020, 3, 2))
    assert (str(early.rate.value), early.rate.unit) == ("40.75", "GBP/cbm")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["timber"], "File exists"),
        (["ara-cpp"], "There is a report ara-cpp already"),
        (["../Timber"], "lower-case words joined by hyphens"),
        (["logs", "--unit", "quid a cube"], "is not a unit"),
    ],
)
def test_a_starter_file_replaces_nothing(cli, arguments, cause):
    cli("new", "timber", "--unit", "£/m3", "--product", 'sawn "A" timber')
    assert cause in cli("new", *arguments, status=2)
    [written] = Path("reports").iterdir()
    report = catalogue({"own.toml": written.read_text()}).report("timber")
    assert (report.unit, report.measure, lacking(report)) == ("GBP/cbm", "cbm", {})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('unit = "pounds"', 'unit: deals cannot be priced in "pounds"'),
        ('unit = "GBP/cbm"\nmeasure = "t"', 'measure: a deal priced in GBP/cbm is counted in "cbm"'),
    ],
)
def test_a_unit_that_no_deal_could_have_is_named(line, cause):
    with pytest.raises(BadInput, match=cause):
        catalogue({"own.toml": TIMBER.replace('unit = "GBP/cbm"', line)})


def test_a_unit_is_one_object_however_it_is_spelt_or_stored():
    unit = Unit("GBP/cbm")
    assert Unit("GBP/m³") is codec.load(Unit, codec.dump(unit)) is pickle.loads(pickle.dumps(unit)) is unit
    assert Unit("EUR/tonne") is Unit.EUR_PER_TONNE


def test_a_file_can_use_a_shipped_area_or_draw_its_own():
    shipped = catalogue({"own.toml": TIMBER}).report("timber")
    own = catalogue({"own.toml": TIMBER.replace("[areas]", '[areas]\nbaltic = ["riga"]')}).report("timber")
    assert shipped.routes_for("primorsk", "antwerp") == [("baltic-ara", None)]
    assert "primorsk" in codec.load(type(shipped), codec.dump(shipped)).areas["baltic"]
    assert (own.routes_for("primorsk", "antwerp"), len(own.routes_for("riga", "antwerp"))) == ([], 1)


@pytest.mark.parametrize("id_", ["ara-cpp", "tanker-dirty", "de-hvo", "timber"])
def test_the_practice_chat_has_a_market_for_any_report(tmp_path, id_):
    agency = Agency(catalogue({"own.toml": TIMBER}), (id_,))
    practice = Practice(tmp_path / "practice.db", agency)
    practice.pass_cutoff()
    due.publish_due(practice.database, agency)
    with practice.database.read() as tx:
        published = list(publications.everything(tx))
        imported = history_imports.latest(tx, id_, date.min, date.max)
    practice.database.close()
    assert (len(published), len({entry.rate.day for entry in imported})) == (2, 25)
    for rates in (publication.assessment.rates for publication in published):
        assert all(rate.value is not None for rate in rates)
        assert sum(rate.low_liquidity for rate in rates) <= len(rates) / 4
