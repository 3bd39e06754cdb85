"""Every link between the project's pages, and every page that the code names, leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    [
        *ROOT.glob("*.md"),
        *(page for folder in ("docs", "examples", "tests") for page in (ROOT / folder).rglob("*.md")),
    ]
)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """The anchors that GitHub gives the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_relative_link_resolves(page):
    links = re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose(page))
    assert [link for link in links if "://" not in link and not resolves(page, link)] == []


def test_every_page_named_in_code_or_settings_exists():
    sources = [
        path
        for package in ("bot", "engine", "notifiers", "storage")
        for path in (ROOT / package).rglob("*.py")
    ]
    named = {
        page
        for path in (ROOT / ".env.example", *(ROOT / "deploy").iterdir(), *sources)
        for page in re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8"))
    }
    assert named
    assert {page for page in named if not (ROOT / page).exists()} == set()
