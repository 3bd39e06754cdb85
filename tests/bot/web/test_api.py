import csv
import io
import re
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import jsonschema
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from bot.desk.deals import company_month
from bot.views import statement_cards
from bot.web import auth
from tests.bot.web.conftest import COMMENT, PLANTED

REPORT = "/api/v1/reports/ara-cpp"
PATHS = {
    "/api/v1/reports": "/api/v1/reports",
    "/api/v1/reports/{id}/latest": f"{REPORT}/latest",
    "/api/v1/reports/{id}/history": f"{REPORT}/history",
    "/api/v1/reports/{id}/average": f"{REPORT}/average?route=rotterdam-antwerp&product=gasoil&month=2025-01",
    "/api/v1/reports/{id}/corrections": f"{REPORT}/corrections",
    "/api/v1/reports/{id}/{date}": f"{REPORT}/2025-01-14",
}


def value(reply):
    return next(rate["value"] for rate in reply.json()["rates"] if rate["value"])


def test_every_reply_is_as_its_openapi_document_says(api):
    document = api.get("/openapi.json").json()
    assert set(document["paths"]) == set(PATHS)
    seen = set()
    for template, path in PATHS.items():
        variants = (
            path,
            path.replace("ara-cpp", "rhine-cpp"),
            path.replace("ara-cpp", "none"),
            f"{path}?format=xml",
        )
        for reply in (*map(api.get, variants), api.get(path, headers={"Authorization": ""})):
            described = document["paths"][template]["get"]["responses"][str(reply.status_code)]
            schema = described["content"][reply.headers["content-type"]]["schema"]
            jsonschema.validate(reply.json(), {**schema, "components": document["components"]})
            seen.add(reply.status_code)
    assert seen == {200, 400, 401, 403, 404, 422}


def test_a_key_is_stored_hashed_reads_its_reports_and_stops_when_revoked(api, key, cli, market):
    assert [report["id"] for report in api.get("/api/v1/reports").json()] == ["ara-cpp"]
    assert not any(key.encode() in file.read_bytes() for file in Path().glob("freightdesk.db*"))
    cli("revoke", "Lyra Energy", "ara-cpp")
    assert api.get(f"{REPORT}/latest").status_code == 403
    cli("keys", "revoke", cli("keys", "list").split()[0])
    assert {api.get(path).status_code for path in PATHS.values()} == {401}


def test_a_public_report_needs_no_key(market, serve):
    market.restart(public=("ara-cpp",))
    client = serve()
    assert [client.get(f"/api/v1/reports/{id_}/latest").status_code for id_ in ("ara-cpp", "rhine-cpp")] == [
        200,
        401,
    ]


def test_revisions_and_etags(api, market):
    day = f"{REPORT}/2025-01-14"
    first = api.get(day)
    assert (value(first), first.json()["revision"], value(api.get(f"{day}?revision=1"))) == (
        "3.52",
        2,
        "3.51",
    )
    assert [api.get(path).status_code for path in (f"{day}?revision=3", f"{REPORT}/2025-01-12")] == [404, 404]
    known = {"If-None-Match": first.headers["ETag"]}
    assert api.get(day, headers=known).status_code == 304
    market.editor.say("correct ara-cpp 14/1 calculation set rotterdam-antwerp gasoil 3.53: Wrong again.")
    market.editor.tap("Publish correction")
    assert value(api.get(day, headers=known)) == "3.53"


def test_history_comes_in_pages_and_by_route_and_dates(api):
    days, path = [], f"{REPORT}/history?limit=2"
    while path:
        reply = api.get(path)
        days.append([(rate["date"][-2:], rate["value"]) for rate in reply.json()["rates"]])
        path = reply.json()["next"]
        assert path == reply.links.get("next", {}).get("url")
    assert days == [[("14", "3.52"), ("15", "3.52")], [("16", "3.52")]]
    narrowed = api.get(
        f"{REPORT}/history?from=2025-01-15&to=2025-01-15&route=rotterdam-antwerp",
        headers={"Accept": "text/csv"},
    )
    assert [row["value"] for row in csv.DictReader(io.StringIO(narrowed.content.decode("utf-8-sig")))] == [
        "3.52"
    ]
    assert api.get(f"{REPORT}/history?route=nowhere").status_code == 404


def test_one_caller_is_limited_and_then_let_in_again(market, serve, key, monkeypatch):
    monkeypatch.setattr(auth, "BURST", 3)
    client, own = serve(), {"Authorization": f"Bearer {key}"}
    replies = [client.get(f"{REPORT}/latest", headers=own) for _ in range(4)]
    assert ([reply.status_code for reply in replies], replies[-1].headers["Retry-After"]) == (
        [200, 200, 200, 429],
        "1",
    )
    assert client.get(f"{REPORT}/latest").status_code == 401, "another caller has its own allowance"
    market.now += timedelta(seconds=1)
    assert client.get(f"{REPORT}/latest", headers=own).status_code == 200


def test_chat_files_and_api_agree_after_a_correction_and_name_nobody(api, key, market, cli):
    served = api.get(f"{REPORT}/2025-01-14")
    [rate] = [rate for rate in served.json()["rates"] if rate["value"]]
    chat = market.subscriber.say("rates ara-cpp 14/1 full").text
    for suffix in ("pdf", "xlsx", "csv"):
        cli("rates", "ara-cpp", "--date", "2025-01-14", "--output", f"day.{suffix}")
    pdf = " ".join(page.extract_text() for page in PdfReader("day.pdf").pages)
    book = CalamineWorkbook.from_path("day.xlsx")
    cells = [
        cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row
    ]
    table = api.get(f"{REPORT}/2025-01-14?format=csv").content

    assert table == Path("day.csv").read_bytes()
    for figure in (rate["value"], rate["low"], rate["high"]):
        assert all(figure in text for text in (chat, pdf, table.decode()))
        assert float(Decimal(figure)) in cells
    assert (served.json()["comment"], COMMENT in chat, COMMENT in cells) == (COMMENT, True, True)

    page = api.get("/rates/ara-cpp?date=2025-01-14", headers={"Cookie": f"freightdesk_key={key}"}).text
    explained = market.subscriber.say("explain ara-cpp rotterdam-antwerp gasoil 14/1").text
    everything = [
        served.text,
        chat,
        pdf,
        str(cells),
        table.decode(),
        page,
        explained,
        market.channel.everything,
    ]
    for secret in (*PLANTED, *(deal.ref for deal in market.deals())):
        assert not any(re.search(rf"\b{secret}", text) for text in everything), secret


def test_a_company_that_reports_reads_the_page_and_the_api_and_its_statement_names_nobody_else(
    serve, market, cli
):
    client, key = serve(), cli("keys", "create", "Cygnus desk").strip()
    headers = {"Authorization": f"Bearer {key}", "Cookie": f"freightdesk_key={key}"}

    def statuses():
        paths = (f"{REPORT}/latest", "/rates/ara-cpp", "/api/v1/reports/rhine-cpp/latest")
        return [client.get(path, headers=headers).status_code for path in paths]

    assert statuses() == [403, 403, 403]
    assert "A deal that your company reports" in client.get(f"{REPORT}/latest", headers=headers).text
    line = "2500t gasoil Rotterdam-Antwerp 3.55 load 21/01 with {} vessel Zephyrine"
    own = [market.cygnus.report(line.format("Bootes").replace("2500", f"2{n}00")) for n in range(2)]
    market.bootes.say(f"confirm {own[0]}")
    market.bootes.say(f"dispute {own[1]} Bootes never fixed Zephyrine")
    market.cygnus.say(f"confirm {market.aldebaran.report(line.format('Cygnus'))}")
    market.at("2025-01-17 16:31")
    assert statuses() == [200, 200, 403]

    statement = market.cygnus.say("statement").text
    assert own[0] in statement
    assert own[1] in statement
    with market.desk() as desk:
        month = company_month.of(desk, desk.companies["cygnus"], date(2025, 1, 1))
    file = statement_cards.as_file(month, ["ara-cpp"]).data.decode()
    for secret in (*PLANTED, *(deal.ref for deal in market.deals() if deal.ref not in own)):
        assert not re.search(rf"\b{secret}", statement + file), secret
    market.admin.say("suspend Cygnus: false deals")
    assert statuses() == [403, 403, 403]


def test_the_documented_pandas_recipe_works(api, key):
    page = (Path(__file__).parents[3] / "docs/guides/subscribers.md").read_text()
    recipe = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    names = {}
    exec(recipe.replace("https://desk.example.com", str(api.base_url)).replace("fd_…", key), names)
    assert list(names["rates"]["value"]) == [3.52] * 3


def test_the_history_runs_from_imported_rates_into_the_desks_own(api, cli):
    Path("old.csv").write_text("date,route,product,value\n2025-01-13,Rotterdam-Antwerp,gasoil,3.4")
    cli("history", "import", "old.csv", "--report", "ara-cpp")
    first, second, *_ = api.get(
        f"{REPORT}/history?route=rotterdam-antwerp&product=middle-distillates"
    ).json()["rates"]
    assert (first["date"], first["value"], first["basis"]) == ("2025-01-13", "3.40", "imported")
    assert (second["date"], second["value"], second["revision"]) == ("2025-01-14", "3.52", 2)
    assert first.keys() == second.keys()
    assert "are imported" in api.get(f"{REPORT}/2025-01-13").json()["detail"]
