"""Writes a small invented desk in today's schema. Run it once for each release that changes what is stored:

    python -m tests.storage.releases.dump 0001

A dump is never made again: it stands for what that release left on disk.
"""

import gzip
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.office import LINE, Office

REPORTS = ("ara-cpp", "rhine-cpp", "faragd-live", "ara-survey", "lpg")
CHANGED = {"own.toml": 'extends = "ara-cpp"\n[outliers]\nlimit = 2.5'}


def play(office):
    office.start_from("ara-cpp", "ghent-antwerp,middle-distillates,4.00")
    office.editor.say("input EURCHF 0.94")
    office.market(*["3.50"] * 6)
    office.market("27.00", voyage="gasoline,Rotterdam,Basel")
    refs = [
        office.aldebaran.report(LINE.replace("3.55", price)) for price in ("3.55", "4.90", "3.70", "3.40")
    ]
    office.bootes.say(f"confirm {refs[0]}")
    office.bootes.say(f"dispute {refs[2]} wrong price")
    office.editor.say(f"adjust {refs[3]} 3.50 in ara-cpp two ports")
    office.aldebaran.upload("cp.pdf", b"%PDF invented", f"attach {refs[0]}")
    office.cygnus.say("indicate antwerp-amsterdam 4.40-4.60")
    office.cygnus.report("44kt propane Ras Tanura/Chiba $48.50/t 4 Feb with Draco")
    office.editor.say("set ara-cpp flushing-ghent gasoil 3.70 an offer")
    office.editor.say("comment ara-cpp Quiet.")
    office.subscriber.say("complain a rate looks low")
    office.editor.say("acknowledge 1")
    office.subscriber.say("alert karlsruhe gasoil above 30")
    office.at("2025-01-15 19:00")
    office.restart(own=CHANGED)
    office.editor.say(f"correct ara-cpp 14/1 clerical price {refs[0]} 3.45: A typo.")
    office.editor.tap("Publish correction")
    # Left open: a request for confirmation, and a half-written deal.
    office.at("2025-01-16 13:00")
    office.aldebaran.report(LINE.replace("2500", "3300"))
    office.draco.say("deal 2200t gasoil Rotterdam-Antwerp tomorrow with Cygnus")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        office = Office(f"sqlite:///{folder}/desk.db", REPORTS, start="2025-01-14 13:00")
        play(office)
        office.close()
        with closing(sqlite3.connect(f"{folder}/desk.db")) as connection:
            script = "\n".join(connection.iterdump())
    with Path(__file__).with_name(f"{sys.argv[1]}.sql.gz").open("xb") as file:
        file.write(gzip.compress(script.encode(), mtime=0))
