"""The serving desk against the local Telegram, beside a bare echo bot: python -m benchmarks.chat"""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from storage.database import Database
from storage.tables import Subscription
from tests.end_to_end.site import Site, eventually
from tests.servers.telegram import TelegramServer

PEOPLE = range(10_000, 10_400)
BOTS = [sys.executable, "-m", "benchmarks.bots"]


class Timed(list):
    """The server's calls, each with the moment that it came."""

    def append(self, call):
        method, query = call
        if method in ("sendMessage", "editMessageText"):
            super().append((time.perf_counter(), int(query["chat_id"]), query["text"]))


def line(n):
    return f"/deal {2000 + n}t gasoil Rotterdam-Antwerp 3.55 load 18/01 with Firm {(n + 1) % 40}"


@contextmanager
def running(kind, *, subscribers=0):
    with tempfile.TemporaryDirectory() as folder, TelegramServer(rate_limits=kind == "paced") as server:
        site = Site(Path(folder))
        site.env |= server.env | {"FREIGHTDESK_REPORTS": "ara-cpp,rhine-cpp"}
        server.clock, server.api.calls = site.now, Timed()
        try:
            if kind == "echo":
                site.processes.append(subprocess.Popen([*BOTS, "echo"], env=site.environment()))
            else:
                furnish(site, subscribers)
                site.start([*BOTS, "unpaced"]) if kind == "unpaced" else site.start()
            server.say(PEOPLE[-1], line(0))
            eventually(lambda: server.api.calls)
            server.api.calls.clear()
            yield site, server
        finally:
            site.kill()


def furnish(site, subscribers):
    """Forty companies, a hundred deals of today, and subscribers to one report."""
    people = [f"Firm {n % 40},Desk {n},{user}" for n, user in enumerate(PEOPLE)]
    (site.folder / "panel.csv").write_text("\n".join(["company,name,telegram_id", *people]))
    deals = [
        f"D{n},2025-01-14T09:00,Owner {n % 9},Trader {n % 7},gasoil,Rotterdam,Antwerp,"
        f"{3000 + n},3.{50 + n % 10},EUR/t,2025-01-18"
        for n in range(100)
    ]
    header = "ref,reported_at,reporter,counterparty,product,load,discharge,quantity,price,unit,load_date"
    (site.folder / "deals.csv").write_text("\n".join([header, *deals]))
    site.run("panel", "import", "panel.csv")
    site.run("deals", "import", "deals.csv")
    database = Database(f"sqlite:///{site.folder}/freightdesk.db")
    with database.write("benchmark") as tx:
        tx.session.add_all(
            Subscription(platform="telegram", chat=str(n + 1), report="ara-cpp") for n in range(subscribers)
        )
    database.close()


def throughput(kind, text):
    with running(kind) as (_, server):
        started = time.perf_counter()
        for n in range(1200):
            server.say(PEOPLE[n % len(PEOPLE)], text(n))
        eventually(lambda: len(server.api.calls) >= 1200, 600)
        return 1200 / (server.api.calls[1199][0] - started)


def latencies(site, server, *, cutoff):
    """In milliseconds, of deal lines at 20 a second, each from another person."""
    sent, started = {}, time.perf_counter()
    for n, user in enumerate(PEOPLE[:-1]):
        time.sleep(max(started + n / 20 - time.perf_counter(), 0))
        if cutoff and n == 40:
            site.set_clock("2025-01-14 16:30")
        sent[user] = time.perf_counter()
        server.say(user, line(n))
    eventually(lambda: sent.keys() <= {chat for _, chat, _ in server.api.calls}, 600)
    first = {chat: at for at, chat, _ in reversed(server.api.calls)}
    return np.percentile([(first[user] - at) * 1000 for user, at in sent.items()], [50, 99])


def first_request(server, after):
    return next((at for at, _, text in server.api.calls[after:] if "your deal?" in text), None)


def fan_out():
    with running("paced", subscribers=1000) as (site, server):
        site.set_clock("2025-01-14 16:30")
        eventually(lambda: len(server.api.calls) > 100)
        waits = []
        for n in range(8):
            server.say(PEOPLE[n], line(n).rpartition("with")[0] + "with Firm 39")
            card, asked = server.wait_for(PEOPLE[n], "Is this right"), len(server.api.calls)
            tapped = time.perf_counter()
            server.tap(PEOPLE[n], card, "Submit")
            waits.append(eventually(partial(first_request, server, asked)) - tapped)
            time.sleep(2)
        eventually(lambda: len({chat for _, chat, _ in server.api.calls if chat <= 1000}) == 1000, 600)
        posts = [at for at, chat, _ in server.api.calls if chat <= 1000]
        all_ = sum(posts[0] <= at <= posts[-1] for at, _, _ in server.api.calls)
        took = posts[-1] - posts[0]
        print(f"post to 1,000 chats: {took:.1f} s, {all_ / took:.1f} messages/s with the replies")
        print(
            f"  {len(server.violations)} refusals for rate; confirmation requests out within {max(waits):.2f} s"
        )
        peak = next(
            row
            for row in Path(f"/proc/{site.processes[0].pid}/status").read_text().splitlines()
            if "VmHWM" in row
        )
        print(f"  peak memory {int(peak.split()[1]) / 1024:.0f} MB")


def main():
    bare = throughput("echo", line)
    print(f"echo bot: {bare:.0f} messages/s")
    for name, text in (("help", lambda n: "/help"), ("deal lines", line)):
        rate = throughput("unpaced", text)
        print(f"desk, {name}: {rate:.0f} messages/s, {rate / bare:.0%} of that")
    for name, kind, cutoff in (
        ("echo bot", "echo", False),
        ("desk", "paced", False),
        ("desk, over a cutoff", "paced", True),
    ):
        with running(kind, subscribers=20) as (site, server):
            median, slow = latencies(site, server, cutoff=cutoff)
        print(f"{name}, at 20 messages/s: median {median:.0f} ms, p99 {slow:.0f} ms")
    fan_out()


if __name__ == "__main__":
    main()
