"""A desk that kills itself with SIGKILL where the run tells it to, and is started again at once.

The run arms a point by making a file of its name. Whichever replica first reaches the point takes the file.
"""

import gc
import os
import signal
import threading
import time
from contextlib import contextmanager
from multiprocessing import get_context, parent_process
from pathlib import Path
from weakref import WeakKeyDictionary

from aiohttp import ClientWebSocketResponse

from bot import wiring
from bot.platforms.telegram.client import Client
from bot.platforms.whatsapp.platform import WhatsApp
from bot.settings import load_settings
from notifiers.slack import SlackSender
from notifiers.telegram import TelegramSender
from notifiers.whatsapp.sender import WhatsAppSender
from storage import audit
from storage.database import Database
from tests.end_to_end import launch
from tests.end_to_end.faults import sabotage
from tests.end_to_end.faults.kills import ANYWHERE, ARMED, COMMITS, CRASHES


def reach(point):
    try:
        Path(ARMED, point).unlink()
    except FileNotFoundError:
        return
    os.kill(os.getpid(), signal.SIGKILL)


@contextmanager
def around(step):
    reach(f"before {step}")
    yield
    reach(f"after {step}")


def wrap_commits():
    write, record = Database.write, audit._append  # which sealed rows pass through too
    steps_of = WeakKeyDictionary()

    def noting(tx, kind, content):
        if kind in COMMITS:
            steps_of.setdefault(tx.session, set()).add(COMMITS[kind])
        return record(tx, kind, content)

    @contextmanager
    def writing(database, actor):
        with write(database, actor) as tx:
            yield tx
            tx.session.flush()
            steps = steps_of.get(tx.session, ())
            for step in steps:
                reach(f"before {step}")
        for step in steps:
            reach(f"after {step}")

    Database.write, audit._append = writing, noting


def wrap(owner, method, step):
    """`step` names what a call with these arguments does, if that is a place to die."""
    call = getattr(owner, method)

    async def wrapped(self, *arguments):
        with around(step(*arguments)):
            return await call(self, *arguments)

    setattr(owner, method, wrapped)


def wrap_calls():
    wrap(Client, "raw_updates", lambda offset, _: offset and "acknowledging to Telegram")
    wrap(ClientWebSocketResponse, "send_json", lambda _: "acknowledging to Slack")
    wrap(WhatsApp, "_take", lambda _: "taking a body from WhatsApp")
    wrap(WhatsAppSender, "send", lambda *_: "sending on WhatsApp")
    for sender in (TelegramSender, SlackSender):
        wrap(sender, "send", lambda chat, _: "sending a post" if chat[0] in "-C" else "sending a reply")
        wrap(sender, "edit", lambda *_: "editing a card")


def live():
    def watch():
        while parent_process().is_alive():
            reach(ANYWHERE)
            time.sleep(0.05)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    launch.serve()


def supervise():
    """Each life is forked from here, where the imports and the report files are already loaded."""
    agency, run = wiring.agency_of(load_settings()), os.getppid()
    wiring.agency_of = lambda _: agency
    gc.freeze()
    while os.getppid() == run:
        life = get_context("fork").Process(target=live)
        life.start()
        life.join()
        if life.exitcode != -signal.SIGKILL:
            with Path(CRASHES).open("a") as crashes:
                print(f"The desk stopped by itself, with status {life.exitcode}", file=crashes)
            time.sleep(1)


if __name__ == "__main__":
    launch.prepare()
    wrap_commits()
    wrap_calls()
    if os.environ.get("SABOTAGE"):
        sabotage.commit()
    supervise()
