import os
import secrets
import shutil

import pytest

from storage.database import Database
from tests.office import Office
from tests.servers.postgresql import PostgreSQL, find_programs

SETTINGS = ("DATABASE_URL", "TELEGRAM_", "SLACK_", "SMTP_URL", "FREIGHTDESK_", "FORWARDED_ALLOW_IPS")


def lacking(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed, and CI skips nothing")
    pytest.skip(f"{what} is not installed")


@pytest.fixture(autouse=True)
def apart_from_the_developers_desk(monkeypatch, tmp_path):
    """No test reads a real token or `.env`, or goes through a proxy."""
    for name in list(os.environ):
        if name.startswith(SETTINGS) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def postgresql():
    with PostgreSQL(find_programs() or lacking("PostgreSQL")) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'desk.db'}"
    return request.getfixturevalue("postgresql").create(f"desk_{secrets.token_hex(6)}")


@pytest.fixture
def database(database_url):
    opened = Database(database_url)
    yield opened
    opened.close()


@pytest.fixture
def open_office(tmp_path):
    """Opens desks that are closed after the test. Each must verify, replay, and owe no apology."""
    opened = []

    def open_(*reports, url=None, **settings):
        opened.append(Office(url or f"sqlite:///{tmp_path / 'freightdesk.db'}", reports, **settings))
        return opened[-1]

    yield open_
    for office in opened:
        office.close()


@pytest.fixture
def office(open_office):
    return open_office("ara-cpp", "rhine-cpp")


@pytest.fixture
def browser():
    """One a test: Playwright keeps an event loop running, which other tests could not share."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None) or lacking("Chromium")
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-proxy-server",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)
