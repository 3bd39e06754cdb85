"""The serving desk against the local Telegram, beside a bare echo bot: python -m benchmarks.chat [PART]

The parts are rate, replies and post. Each takes about two minutes, and needs an idle machine.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from math import inf
from pathlib import Path

import numpy as np

from storage.database import Database
from storage.tables import Subscription
from tests.end_to_end.site import Site, eventually
from tests.servers.telegram import TelegramServer

PEOPLE = range(10_000, 10_800)
MESSAGES = 900
BOTS = [sys.executable, "-m", "benchmarks.bots"]


class Timed(list):
    """The server's calls, each with the moment that it came."""

    def append(self, call):
        method, query = call
        if method in ("sendMessage", "editMessageText"):
            super().append((time.perf_counter(), int(query["chat_id"]), query["text"]))


def line(n):
    return f"/deal {2000 + n}t gasoil Rotterdam-Antwerp 3.55 load 18/01 with Buyer {n % 40}"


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
    """Eighty companies that report, forty that are named, a hundred deals of today, and subscribers to one report."""
    # The counterparties have one person each, who sends nothing. So a request to confirm is never taken for a reply.
    people = [f"Firm {n % 80},Desk {n},{user}" for n, user in enumerate(PEOPLE)]
    people += [f"Buyer {n},Buying desk {n},{20_000 + n}" for n in range(40)]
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
        for n in range(MESSAGES):
            server.say(PEOPLE[n % len(PEOPLE)], text(n))
        eventually(lambda: len(server.api.calls) >= MESSAGES, 600)
        return MESSAGES / (server.api.calls[MESSAGES - 1][0] - started)


def big_file(rows=200):
    header = "ref,product,load,discharge,quantity,price,unit,load_date,counterparty"
    deals = (
        f"F{n},gasoil,Rotterdam,Antwerp,{4000 + n},3.55,EUR/t,2025-01-18,Buyer {n % 40}" for n in range(rows)
    )
    return "\n".join([header, *deals]).encode()


def latencies(server, *, submits, begin=lambda: None, is_over=lambda count: count == 300):
    """The milliseconds until each reply, at 20 messages a second, each from another person.

    With `submits`, every third message is a tap on Submit. `is_over` is given the number of messages so far.
    """
    people = PEOPLE[:-1]
    tapping = people[::3] if submits else ()
    for user in tapping:
        server.say(user, line(user - people[0]))
    cards = {user: server.wait_for(user, "Is this right", 60) for user in tapping}
    time.sleep(2)  # until every chat may be written to again
    server.api.calls.clear()
    begin()
    sent, started = {}, time.perf_counter()
    while not is_over(n := len(sent)):
        time.sleep(max(started + n / 20 - time.perf_counter(), 0))
        sent[user := people[n]] = time.perf_counter()
        server.tap(user, cards[user], "Submit") if user in cards else server.say(user, line(n))

    def answers():
        calls = reversed(server.api.calls)
        first = {chat: at for at, chat, text in calls if ("Received" if chat in cards else "Antwerp") in text}
        return sent.keys() <= first.keys() and first

    first = eventually(answers, 600)
    assert all(first[user] > at for user, at in sent.items()), "another message was taken for a reply"
    return [(first[user] - at) * 1000 for user, at in sent.items()]


def replies():
    """Pacing is off, because 200 requests to confirm would otherwise make replies wait for Telegram's limits."""

    def show(name, found):
        median, slow, slowest = np.percentile(found, [50, 99, 100])
        figures = f"median {median:.0f} ms, p99 {slow:.0f} ms, slowest of {len(found)} {slowest:.0f} ms"
        print(f"{name}, at 20 messages/s: {figures}", flush=True)

    with running("echo") as (_, server):
        show("echo bot", latencies(server, submits=False))
    with running("unpaced", subscribers=20) as (_, server):
        show("desk", latencies(server, submits=True))
    with running("unpaced", subscribers=20) as (site, server):
        show('desk, during a 200-row "Submit all" and a cutoff', during_a_cutoff(site, server))
        print(f"  peak memory {peak_memory(site):.0f} MB")


def during_a_cutoff(site, server):
    """From a tap on "Submit all", three seconds before the cutoff, until two seconds after the first post."""
    # A jump from the morning to the cutoff would make a whole day's reminders due at once.
    site.set_clock("2025-01-14 16:29:40")
    server.document(PEOPLE[-1], "deals.csv", big_file())
    card, tapped = server.wait_for(PEOPLE[-1], "F199", 60), []

    def begin():
        site.set_clock("2025-01-14 16:29:57")
        tapped.append(time.perf_counter())
        server.tap(PEOPLE[-1], card, "Submit all")

    def posted():
        return next((at for at, chat, _ in server.api.calls if chat == 1), inf)

    found = latencies(server, submits=True, begin=begin, is_over=lambda _: time.perf_counter() > posted() + 2)
    server.wait_for(PEOPLE[-1], "Submitted 200 deals", 60)
    print(f"the post came {posted() - tapped[0] - 3:.1f} s after the cutoff")
    return found


def peak_memory(site):
    status = Path(f"/proc/{site.processes[0].pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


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
        print(f"  peak memory {peak_memory(site):.0f} MB")


def rate():
    bare = throughput("echo", line)
    print(f"echo bot: {bare:.0f} messages/s")
    for name, text in (("help", lambda n: "/help"), ("deal lines", line)):
        rate = throughput("unpaced", text)
        print(f"desk, {name}: {rate:.0f} messages/s, {rate / bare:.0%} of that")


if __name__ == "__main__":
    parts = {"rate": rate, "replies": replies, "post": fan_out}
    for part in sys.argv[1:] or parts:
        parts[part]()
