import pytest

from tests.end_to_end.site import Site
from tests.office import PANEL
from tests.servers.slack import SlackServer
from tests.servers.telegram import TelegramServer
from tests.servers.whatsapp import WhatsAppServer


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


@pytest.fixture
def records(site, open_office):
    """Opens the site's database with the invented panel in it. After the test it must verify and replay."""

    def open_(url, subscribers=()):
        office = open_office("ara-cpp", url=url)
        site.env["DATABASE_URL"] = url
        site.prepare(PANEL, [f"telegram:{chat}" for chat in subscribers])
        site.tune({"bot.service.LEADER_CHECK": 0.2})
        return office

    return open_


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


@pytest.fixture
def whatsapp(site):
    with WhatsAppServer() as server:
        server.clock = site.now
        server.deliver_to(site.port)
        site.env |= server.env
        yield server
        site.kill()
        assert server.violations == []
