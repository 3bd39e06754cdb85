"""How the first release made the invented desk in this folder, whose audit records hold secrets.

It needs that release's packages on PYTHONPATH, because later ones record no secret.
"""

import asyncio
import gzip
import json
import sqlite3
import tempfile
from contextlib import closing, suppress
from datetime import date, timedelta
from pathlib import Path

from bot.platforms.mail import Mail

from bot.desk.governance import packs
from bot.desk.panel import membership
from bot.desk.subscribers import keys
from bot.platforms.practice.platform import PracticeSender
from notifiers.dispatcher import Dispatcher
from notifiers.message import Button, Message
from storage import outbox
from storage.tables import Role
from tests.office import LINE, Office, Seat

HERE = Path(__file__).parent


def send_all(office):
    """Runs the dispatcher until nothing waits, so that the log has every outgoing message."""

    def waiting():
        with office.database.read() as tx:
            return outbox.waiting(tx)

    async def run():
        senders = dict.fromkeys(("telegram", "slack", "email"), PracticeSender())
        dispatcher = Dispatcher(office.database, senders)
        task = asyncio.create_task(dispatcher.run())
        async with asyncio.timeout(60):
            while await asyncio.to_thread(waiting):
                office.now += timedelta(milliseconds=20)
                await asyncio.sleep(0.01)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
        await dispatcher.finish()

    asyncio.run(run())


def mail_of(office):
    return Mail("smtp://127.0.0.1", None, "http://127.0.0.1", office.database, office.agency)


def link_to(office, ref):
    card = Message.of(buttons=[[Button("Confirm", f"confirm {ref} v1")]])
    return mail_of(office)._link("desk@eridanus.example", card)


def play(office):
    ref = office.aldebaran.report()
    made = {"chat code": office.admin.say("invite admin").text.split()[-1]}
    with office.desk() as desk:
        for name in ("private code", "refused code", "mistyped code", "attached code"):
            made[name] = membership.invite(desk, Role.ADMIN)
        for name in ("private key", "pasted key"):
            made[name] = keys.create(desk, membership.find_person(desk, "Subscriber"))
    office.editor.say(f"start {made['refused code'].lower()}")
    Seat(office, "998").say(f"start {made['mistyped code'][:-1]}0")
    office.subscriber.say(f"complain my key does not work:\n{made['pasted key']}")
    send_all(office)
    office.at("16:31")
    office.aldebaran.upload("notes.txt", f"Our code is {made['attached code']}.", f"attach {ref}")
    with office.desk() as desk:
        packs.write_pack(desk, date(2025, 1, 14), HERE / "pack.zip")

    office.at("2025-01-15 10:00")
    for name, price in (("pasted link", "3.50"), ("private link", "3.60")):
        ref = office.aldebaran.report(LINE.replace("Bootes", "Eridanus").replace("3.55", price))
        made[name] = link_to(office, ref)
    office.editor.say(made["pasted link"])
    return made | {"pasted link's deal": office.deals()[-2].ref}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        office = Office(f"sqlite:///{folder}/desk.db", ("ara-cpp",), sends_email=True)
        (HERE / "secrets.json").write_text(json.dumps(play(office), indent=2) + "\n")
        office.close()
        with closing(sqlite3.connect(f"{folder}/desk.db")) as connection:
            script = "\n".join(connection.iterdump())
    (HERE / "desk.sql.gz").write_bytes(gzip.compress(script.encode(), mtime=0))
