"""Two real processes on one PostgreSQL database, sending at the real pace to the strict servers."""

import itertools
import secrets
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from tests.end_to_end.site import eventually
from tests.end_to_end.steps import (
    CHANNEL,
    TUESDAY,
    copies,
    line,
    post_of,
    prices,
    report_blind,
    settle,
)
from tests.servers.postgresql import free_port

READERS = range(5000, 5045)  # more than Telegram takes in a second
ANSWERS = ("confirmed", "disputed")


@pytest.fixture
def url(postgresql):
    return postgresql.create(f"desk_{secrets.token_hex(6)}")


def leader(site, ports):
    def only():
        leading = [port for port in ports if site.metric("leader", port)]
        return len(leading) == 1 and leading[0]

    return eventually(only)


def test_one_polls_and_the_other_takes_over_through_a_freeze_a_restart_and_a_kill(
    postgresql, url, records, site, telegram, slack
):
    office, ports = records(url), [site.port, free_port()]
    site.tune({"storage.leader_lock.FROZEN": 4, "storage.database.FROZEN": 4})
    replicas = dict(zip(ports, site.start_all(ports), strict=True))
    leader(site, ports)
    report_blind(telegram, 101, "3.50")
    settle(site, telegram)
    assert telegram.api.updates.conflicts == 0

    # The database goes down under both. Nothing is acknowledged until it is back.
    postgresql.stop()
    try:
        report_blind(telegram, 301, "3.60")
        slack.say("U201", line("3.55").replace("Bootes", "Draco"))
        slack.say("U201", "submit")
        eventually(lambda: "no longer leads" in site.log)
        assert (telegram.waiting, slack.delivery.acknowledged) == (2, [])
        assert site.metric("database_up") == 0
    finally:
        postgresql.start()
    eventually(lambda: prices(office) == ["3.50", "3.55", "3.60"])
    settle(site, telegram)

    # A frozen leader keeps its connection open, and must lose the lead all the same.
    first = leader(site, ports)
    [second] = set(ports) - {first}
    replicas[first].send_signal(signal.SIGSTOP)
    eventually(lambda: site.metric("leader", second))
    replicas[first].send_signal(signal.SIGCONT)
    assert leader(site, ports) == second

    # The leader dies at the cutoff, with a deal from before it still waiting at Telegram.
    replicas[second].send_signal(signal.SIGSTOP)
    report_blind(telegram, 401, "3.65")
    site.set_clock("2025-01-14 16:30")
    replicas[second].kill()
    assert "Published late" not in post_of(telegram, TUESDAY)
    assert (office.rate()["deals"], len(office.audit("publication"))) == (4, 1)
    assert copies(telegram, TUESDAY, [CHANNEL]) == {1}


def test_either_takes_a_webhook_and_together_they_answer_once_and_keep_to_the_limits(
    url, records, site, telegram, slack
):
    office, other = records(url, READERS), free_port()
    hooks = [f"http://127.0.0.1:{port}/telegram/webhook" for port in (site.port, other)]
    del site.env["SLACK_APP_TOKEN"]
    site.env |= slack.http_env(f"http://127.0.0.1:{other}/slack/events")
    site.env |= {"TELEGRAM_WEBHOOK_URL": hooks[0], "TELEGRAM_WEBHOOK_SECRET": "a-secret"}
    site.start()
    site.env["TELEGRAM_API_URL"] = telegram.url.replace("127.0.0.1", "localhost")  # to tell its sends apart
    site.start(port=other)

    # Two people of one company answer at once, on different replicas.
    report_blind(telegram, 101, "3.55")
    on_slack, ref = slack.wait_for("U201", "Is this your deal?"), office.deals()[0].ref
    with ThreadPoolExecutor() as hands:
        with office.database.write("test") as tx:  # holds both back until each has arrived
            telegram.say(202, f"/dispute {ref} Wrong price")
            tapped = hands.submit(slack.tap, "U201", on_slack, "Confirm")
            queued = text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
            eventually(lambda: tx.session.connection().execute(queued).scalar() == 2)
        tapped.result()
    settle(site, telegram)
    assert len([e for e in office.audit("deal_event") if e["content"]["action"] in ANSWERS]) == 1
    assert ["takes no more answers" in r["content"]["text"] for r in office.audit("refusal")] == [True]

    # A publication and a crowd's questions go out together. The server counts any 429 as a violation.
    turns = itertools.cycle(hooks)
    telegram.api.updates.balance = lambda _: next(turns)
    time.sleep(1)  # the desks' clock is about to jump past the last second's sends, and the server's is not
    site.set_clock("2025-01-14 16:30")
    for stranger in range(6000, 6020):
        telegram.say(stranger, "/start")
    post_of(telegram, TUESDAY)
    settle(site, telegram)
    assert copies(telegram, TUESDAY, [CHANNEL, *READERS]) == {1}
    assert {len(telegram.messages(stranger)) for stranger in range(6000, 6020)} == {1}
    assert set(telegram.api.updates.taken_by) == set(hooks)
    assert set(telegram.api.sent_through) == {"127.0.0.1", "localhost"}
    assert len(office.audit("publication")) == 1
