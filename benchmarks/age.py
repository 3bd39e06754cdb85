"""A reply and a cutoff on a young desk and on one with a million audit records: python -m benchmarks.age"""

import statistics
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from sqlalchemy import insert

from storage import audit, codec
from storage.tables import AuditRecord, Outgoing, Received
from tests.office import LINE, Office

RECORDS = 1_000_000
MEASURED = """
import sys
from bot.cli import main
try:
    main()
finally:
    print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0], file=sys.stderr)
"""


def age(office):
    """A sound chain of invented messages, with the inbox and outbox rows that they would leave."""
    with office.database.write("benchmark") as tx:
        connection, last = tx.session.connection(), audit.head(tx)
        then = tx.now - timedelta(days=400)
        for start in range(0, RECORDS, 10_000):
            rows = []
            for n in range(start, start + 10_000):
                content = codec.canonical({"chat": f"telegram:{n % 400}", "text": LINE * 4})
                row = {
                    "seq": last.seq + 1,
                    "at": then.isoformat(),
                    "kind": ("received", "sent")[n % 2],
                    "actor": "x",
                    "content_json": content,
                    "previous": last.hash,
                }
                last = audit.Head(row["seq"], audit.digest(**row))
                rows.append(row | {"hash": last.hash})
            connection.execute(insert(AuditRecord), rows)
            connection.execute(insert(Received), [{"key": f"old:{row['seq']}"} for row in rows[::2]])
            sent = {
                "platform": "telegram",
                "queued_at": then,
                "bulk": False,
                "status": "sent",
                "chat_free_at": then,
                "slot_free_at": then,
            }
            connection.execute(
                insert(Outgoing),
                [
                    sent | {"chat": f"5{row['seq'] % 400}", "message_json": "{}", "card": f"old:{row['seq']}"}
                    for row in rows[1::2]
                ],
            )


def timed(work):
    started = time.perf_counter()
    work()
    return (time.perf_counter() - started) * 1000


def one_day(office, day):
    office.set_clock(f"{day} 10:00")
    office.market(*["3.50", "3.55"] * 20)
    replies = [
        timed(lambda n=n: office.aldebaran.post(LINE.replace("2500", str(2000 + n)))) for n in range(10)
    ]
    return statistics.median(replies), timed(lambda: office.at("16:31"))


def main():
    with tempfile.TemporaryDirectory() as folder:
        young, old = (
            Office(f"sqlite:///{Path(folder, name)}", ("ara-cpp", "rhine-cpp")) for name in ("young", "old")
        )
        age(old)
        schedule = young.agency.catalogue.report("ara-cpp").schedule
        # Day by day in turn, so that both meet the same machine.
        days = [
            (one_day(young, day), one_day(old, day))
            for day in schedule.days(young.now.date(), young.now.date() + timedelta(28))
        ]
        for n, name in enumerate(("a reply", "a cutoff")):
            new, aged = (statistics.median(day[side][n] for day in days) for side in (0, 1))
            print(
                f"{name}: young {new:.1f} ms, with {RECORDS:,} records {aged:.1f} ms, {aged / new:.2f} times"
            )
        for verb in ("verify", "export"):
            started, command = time.perf_counter(), [sys.executable, "-c", MEASURED, "audit", verb]
            done = subprocess.run(
                command,
                env={"DATABASE_URL": old.url},
                check=True,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
            )
            print(
                f"audit {verb}: {time.perf_counter() - started:.0f} s, peak memory {int(done.stderr) / 1024:.0f} MB"
            )


if __name__ == "__main__":
    main()
