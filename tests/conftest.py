import functools
import gc
import logging
import os
import secrets
import shutil

import pytest
from sqlalchemy import create_engine

from bot.logs import Redacting
from storage.database import Database
from tests.office import Office
from tests.servers.postgresql import PostgreSQL, find_programs

SETTINGS = (
    "DATABASE_URL",
    "TELEGRAM_",
    "SLACK_",
    "WHATSAPP_",
    "SMTP_URL",
    "FREIGHTDESK_",
    "FORWARDED_ALLOW_IPS",
)
# Runs of whole processes, of faults, of a browser, and of months of days. Tests on PostgreSQL are slow too.
SLOW = (
    "tests/end_to_end/",
    "tests/bot/test_failures.py",
    "tests/bot/test_operations.py",
    "tests/bot/test_proof.py",
    "tests/bot/web/test_desk_in_browser.py",
    "tests/bot/web/test_page.py",
    "tests/bot/dialogs/test_random_walk.py",
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW) or "postgresql" in (*item.fixturenames, *_parameters(item)):
            item.add_marker("slow")


def pytest_collection_finish():
    # The libraries and the collected tests stay for good, so the collector need not walk them again and again.
    gc.freeze()


def _parameters(item):
    return item.callspec.params.values() if hasattr(item, "callspec") else ()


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


@pytest.fixture(autouse=True)
def logging_as_it_was():
    """A command sets up logging to a stream that pytest closes after the test."""
    root = logging.getLogger()
    level = root.level
    yield
    root.handlers = [handler for handler in root.handlers if not isinstance(handler.formatter, Redacting)]
    root.setLevel(level)


@pytest.fixture(scope="session", autouse=True)
def statements_compiled_once():
    """Each test has a new database, and compiling its SQL afresh would take a fifth of the time."""
    dialects, compiled = {}, {}

    def create_sharing(url, **options):
        engine = create_engine(url, **options)
        if engine.name == "sqlite":
            engine.dialect = dialects.setdefault(engine.name, engine.dialect)
            engine.update_execution_options(compiled_cache=compiled)
        return engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("storage.database.create_engine", create_sharing)
        yield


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


@pytest.fixture(scope="session")
def migrated_file(tmp_path_factory):
    """Copying an empty database is quicker than migrating one for each test."""
    file = tmp_path_factory.mktemp("migrated") / "empty.db"
    Database(f"sqlite:///{file}").close()
    return file


@pytest.fixture(scope="session")
def furnished_file(tmp_path_factory, migrated_file):
    """The database of an office that has just opened, made once for each choice of reports."""

    @functools.cache
    def furnish(reports):
        file = shutil.copy(migrated_file, tmp_path_factory.mktemp("furnished"))
        Office(f"sqlite:///{file}", reports).close()
        return file

    return furnish


@pytest.fixture
def open_office(tmp_path, migrated_file, furnished_file):
    """Opens desks that are closed after the test. Each must verify, replay, and owe no apology."""
    opened = []

    def open_(*reports, url=None, **settings):
        file = tmp_path / "freightdesk.db"
        is_new = url is None and not file.exists()
        has_panel = is_new and settings.keys() <= {
            "signoff"
        }  # other settings leave their mark at the opening
        if is_new:
            shutil.copy(furnished_file(reports) if has_panel else migrated_file, file)
        opened.append(Office(url or f"sqlite:///{file}", reports, has_panel=has_panel, **settings))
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
