import json
import sys

import pytest

from bot.cli import main
from bot.desk.publications.printing import Press
from bot.scheduler import Scheduler
from notifiers.sender import Pace
from notifiers.slack import SlackSender
from notifiers.telegram import TelegramSender
from notifiers.whatsapp.sender import WhatsAppSender
from tests.servers.slack import SlackServer
from tests.servers.telegram import TelegramServer


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command, checks its exit status, and gives what it printed."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["freightdesk", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        out, err = capsys.readouterr()
        assert exit_.value.code == status, err
        if status:
            return out + err
        return json.loads(out) if "json" in arguments else out

    return run


@pytest.fixture
def hasty(monkeypatch):
    """No pacing and short waits, for a service in this process. A chart is a stub."""
    for name in (
        "bot.service.WATCH",
        "bot.service.LEADER_CHECK",
        "bot.supervisor.FIRST_PAUSE",
        "bot.supervisor.LONGEST_PAUSE",
        "bot.supervisor.PASSING",
        "bot.platforms.telegram.platform.FIRST_PAUSE",
        "bot.platforms.slack.workspaces.REFUSED_TOKEN_CHECK",
        "notifiers.dispatcher.POLL",
    ):
        monkeypatch.setattr(name, 0.05)
    every = Scheduler.every
    monkeypatch.setattr(Scheduler, "every", lambda self, _, work: every(self, 0.1, work))
    monkeypatch.setattr(Press, "draw", lambda self, job: b"\x89PNG")
    for sender in (TelegramSender, SlackSender, WhatsAppSender):
        monkeypatch.setattr(sender, "overall_pace", Pace(30, 0))
        monkeypatch.setattr(sender, "pace", lambda *_: Pace(1, 0))


@pytest.fixture
def ara(open_office):
    return open_office("ara-cpp")


@pytest.fixture
def telegram_server(ara, hasty):
    with TelegramServer(rate_limits=False) as server:
        server.clock = lambda: ara.now
        yield server
    assert server.violations == []


@pytest.fixture
def slack_server(ara, hasty):
    with SlackServer(rate_limits=False) as server:
        server.clock, server.patience = lambda: ara.now, 20
        yield server
    assert (server.violations, server.pings) == ([], [])
