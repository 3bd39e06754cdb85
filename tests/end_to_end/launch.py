"""`freightdesk serve`, with a clock that runs ahead by as many seconds as the file `offset` says.

The variable TUNING shortens waits: JSON, from a constant's full name to its seconds. UNPACED lifts the limits
on sending, and HASTY the slow routines. A part hangs while there is a file `hang-poller` or `hang-scheduler`.
"""

import asyncio
import json
import os
import time
from datetime import timedelta
from importlib import import_module
from pathlib import Path

from bot import wiring
from bot.desk import due
from bot.desk.publications.printing import Press
from bot.logs import start_logging
from bot.platforms.telegram.client import Client
from bot.scheduler import Scheduler
from bot.settings import load_settings
from notifiers.sender import Pace
from notifiers.slack import SlackSender
from notifiers.telegram import TelegramSender
from notifiers.whatsapp.sender import WhatsAppSender
from storage.database import system_clock


def prepare():
    for name, seconds in json.loads(os.environ.get("TUNING", "{}")).items():
        path, _, constant = name.rpartition(".")
        module = import_module(path)
        is_span = isinstance(getattr(module, constant), timedelta)
        setattr(module, constant, timedelta(seconds=seconds) if is_span else seconds)
    if os.environ.get("UNPACED"):
        for sender in (TelegramSender, SlackSender, WhatsAppSender):
            sender.overall_pace, sender.pace = Pace(30, 0), lambda *_: Pace(1, 0)
    if os.environ.get("HASTY"):
        _hurry()
    _allow_hanging()


def serve():
    settings = load_settings()
    start_logging(settings.secrets, as_json=True)
    wiring.serve(settings, lambda: system_clock() + timedelta(seconds=float(Path("offset").read_text())))


def _hurry():
    """The scheduler looks twice a second, and a chart, which takes seconds to draw, is a stub."""
    every = Scheduler.every
    Scheduler.every = lambda self, seconds, work: every(self, min(seconds, 0.5), work)
    Press.draw = lambda self, job: b"\x89PNG " + job.name.encode()


def _allow_hanging():
    raw_updates, reports_due = Client.raw_updates, due.reports_due

    async def poll(*arguments):
        while Path("hang-poller").exists():
            await asyncio.sleep(0.05)
        return await raw_updates(*arguments)

    def look(*arguments):
        while Path("hang-scheduler").exists():
            time.sleep(0.05)
        return reports_due(*arguments)

    Client.raw_updates, due.reports_due = poll, look


if __name__ == "__main__":
    prepare()
    serve()
