import pytest

from tests.end_to_end.site import Site
from tests.servers.slack import SlackServer
from tests.servers.telegram import TelegramServer


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


@pytest.fixture
def telegram(site):
    with TelegramServer() as server:
        server.clock = site.now
        site.env |= server.env
        yield server
        site.kill()
        assert server.violations == []


@pytest.fixture
def slack(site):
    with SlackServer() as server:
        server.clock, server.patience = site.now, 30
        site.env |= server.env
        yield server
        site.kill()
        assert (server.violations, server.pings) == ([], [])
