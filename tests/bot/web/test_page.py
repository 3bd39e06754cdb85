import asyncio
import re

import httpx
from playwright.sync_api import expect

from bot.service import Service
from bot.web.server import application
from tests.bot.web.conftest import COMMENT


def test_a_subscriber_signs_in_on_a_phone_and_reads_downloads_and_signs_out(browser, serve, key):
    url = str(serve().base_url)
    page, asked = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.set_default_timeout(90_000)
    page.on("request", lambda request: asked.append(request.url))

    assert page.goto(f"{url}/rates/ara-cpp").status == 401
    for typed in ("fd_wrong", key):
        page.get_by_label("key").fill(typed)
        page.get_by_role("button", name="Sign in").click()
    page.get_by_role("link", name="ARA barges").click()
    expect(page.get_by_role("row", name="R'dam–Antwerp")).to_contain_text("3.52")

    page.goto(f"{url}/rates/ara-cpp?date=2025-01-14")
    for text in (COMMENT, "Revision 2", "4.90 EUR/t on R'dam–Antwerp", "standard deviations", "Audit"):
        expect(page.locator("main")).to_contain_text(text)
    page.locator("img").scroll_into_view_if_needed()
    assert page.locator("img").evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    assert page.locator("html").evaluate("root => root.scrollWidth") <= 360
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.suggested_filename == "ara-cpp-2025-01-14-revision-2.csv"
    page.get_by_role("link", name="See the original").click()
    expect(page.locator("main")).to_contain_text("This was corrected later")

    page.get_by_label("Day", exact=True).fill("2025-01-15")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Wed 15 Jan 2025")
    expect(page.get_by_role("img", name="A chart of R'dam–Antwerp")).to_be_in_viewport()
    page.get_by_role("link", name="History and averages").click()
    assert page.locator("html").evaluate("root => root.scrollWidth") <= 360
    page.get_by_label("Around a day").check()
    page.get_by_label("Loading date").fill("2025-01-15")
    page.get_by_label("Publications", exact=True).fill("3")
    page.get_by_label("Premium").fill("0.25")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#price")).to_contain_text("3.7700 EUR/t Final")

    assert [page.goto(f"{url}/rates/rhine-cpp{end}").status for end in ("", "/report.png")] == [403, 403]
    page.goto(f"{url}/rates")
    page.get_by_role("button", name="Sign out").click()
    assert page.goto(f"{url}/rates/ara-cpp/report.png").status == 401
    assert all(each.startswith(url) and key not in each for each in asked)


def test_a_long_report_starts_with_its_downloads_and_a_link_to_each_section(open_office):
    office = open_office("tanker-dirty", public=("tanker-dirty",))
    report = office.agency.catalogue.report("tanker-dirty")
    office.start_from(
        report.id,
        *(f"{cell.route},{cell.product},50" for cell, row in report.rows.items() if not row.formula),
    )
    office.at("2025-01-15 00:30")
    transport = httpx.ASGITransport(application(Service(office.database, office.agency, [])))
    text = asyncio.run(httpx.AsyncClient(transport=transport).get("http://desk/rates/tanker-dirty")).text
    top = text.partition("<table>")[0]
    links = re.findall(r'<a href="#(section-\d+)">(.*?)</a>', top)
    assert len(links) > 1
    assert links == re.findall(r'<h2 id="(.*?)">(.*?)</h2>', text)
    assert "report.pdf" in top
    assert "closes with its own region" in text
