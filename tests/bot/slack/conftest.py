import shutil

import pytest

from storage.database import Database
from tests.bot.slack.desk import Desk, RecordingInbox
from tests.servers.slack import SlackServer


@pytest.fixture
def mode():
    return "socket"


@pytest.fixture
def slack():
    with SlackServer(rate_limits=False) as server:
        server.patience = 20
        yield server
    assert (server.violations, server.pings) == ([], [])


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    file = tmp_path_factory.mktemp("slack") / "empty.db"
    Database(f"sqlite:///{file}").close()
    return file


@pytest.fixture
def store(empty_database, tmp_path):
    opened = Database(f"sqlite:///{shutil.copy(empty_database, tmp_path / 'desk.db')}")
    yield opened
    opened.close()


@pytest.fixture
def inbox():
    return RecordingInbox()


@pytest.fixture
def desk(slack, inbox, mode, store):
    """Not yet started."""
    desk = Desk(slack, inbox, mode, store)
    yield desk
    desk.stop()


@pytest.fixture
def running(desk):
    desk.start()
    desk.wait_until_caught_up()
    return desk


@pytest.fixture
def bootes(slack, desk):
    """A workspace that has the app."""
    return desk.add(slack.workspace("TBOOTES"))
