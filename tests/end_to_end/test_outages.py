"""One real process, and what goes wrong around it."""

import resource
import secrets
import subprocess
import sys

import pytest

from tests.end_to_end.site import eventually
from tests.end_to_end.steps import (
    CHANNEL,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    copies,
    post_of,
    prices,
    report_blind,
    settle,
)

READERS = range(5000, 5032)  # more than go out at once
BLOCKED, GROUP, SUPERGROUP = 5100, -4001, -1002000000001
POLLER = "bot.platforms.telegram.platform"


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit a running process")
def test_a_full_disk_acknowledges_nothing_and_a_stuck_part_fails_the_health_check(records, site, telegram):
    office = records(f"sqlite:///{site.folder / 'desk.db'}")
    site.tune({f"{POLLER}.FIRST_PAUSE": 0.01, f"{POLLER}.LONGEST_PAUSE": 0.01})
    site.tune({"bot.service.STUCK": 1, f"{POLLER}.LONG_POLL": 0.2, f"{POLLER}.LONGEST_POLL": 1})
    desk = site.start()

    # No file may grow, so the kernel refuses SQLite's writes, and the log's too.
    usual = resource.prlimit(desk.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(desk.pid, resource.RLIMIT_FSIZE, (1, usual[1]))
    telegram.say(999, "/start")
    report_blind(telegram, 101, "3.55")
    site.set_clock("2025-01-14 16:30")
    # More tries than a stranger may send messages: they must not pass for a flood.
    eventually(lambda: (site.metric("message_seconds_count") or 0) > 40 or not telegram.waiting)
    assert (telegram.waiting, telegram.api.shown, office.audit("received")) == (3, [], [])
    eventually(lambda: "the outbox is stuck" in site.health() or "telegram" in site.health())

    resource.prlimit(desk.pid, resource.RLIMIT_FSIZE, usual)
    assert "3.55" in post_of(telegram, TUESDAY)
    assert (len(office.audit("received")), prices(office)) == (3, ["3.55"])
    telegram.wait_for(999, "open only to its panel")

    for part, trouble in (("poller", "telegram has not been heard"), ("scheduler", "the scheduler is stuck")):
        eventually(lambda: site.health() == "ok")
        (site.folder / f"hang-{part}").touch()
        eventually(lambda trouble=trouble: site.health() == trouble)
        (site.folder / f"hang-{part}").unlink()
    eventually(lambda: site.health() == "ok")


def test_a_stop_in_mid_post_a_day_offline_and_chats_that_block_or_move(
    postgresql, records, site, telegram, slack
):
    office = records(postgresql.create(f"desk_{secrets.token_hex(6)}"), [*READERS, BLOCKED, GROUP])
    site.env["UNPACED"], telegram.api.rate_limits, slack.rate_limits = "1", False, False
    telegram.block(BLOCKED)
    telegram.migrate(GROUP, SUPERGROUP, announce=False)
    desk = site.start()

    # SIGTERM, while Telegram has posts that it has not yet answered for.
    telegram.api.latency = 1.5
    site.set_clock("2025-01-14 16:30")
    eventually(lambda: telegram.api.shown)
    desk.terminate()
    assert desk.wait(60) == 0
    assert len(office.audit("sent")) == len(telegram.api.shown)
    telegram.api.latency = 0

    # It stays down over Wednesday's cutoff. Telegram keeps the messages, and their times.
    site.set_clock("2025-01-15 11:00")
    report_blind(telegram, 101, "3.55")
    site.set_clock("2025-01-16 09:00")
    report_blind(telegram, 301, "3.75")
    site.set_clock("2025-01-16 10:30")
    site.start()
    wednesday = post_of(telegram, WEDNESDAY)
    assert ("Published late" in wednesday, office.rate(day="2025-01-15")["value"]) == (True, "3.55")
    telegram.wait_for(801, "missed 1 cutoff")
    settle(site, telegram)  # a jump of the clock would end the leases of what is on its way

    site.set_clock("2025-01-16 16:30")
    assert "Published late" not in post_of(telegram, THURSDAY)
    assert office.rate(day="2025-01-16")["value"] == "3.75"
    assert f"telegram:{BLOCKED}" in telegram.wait_for(801, "could not be delivered").text
    settle(site, telegram)
    for day in (TUESDAY, WEDNESDAY, THURSDAY):
        assert copies(telegram, day, [CHANNEL, SUPERGROUP, *READERS]) == {1}
    assert len(office.audit("chat_moved")) == 1


def test_the_process_that_draws_charts_ends_with_a_desk_that_is_killed(site):
    script = (
        "import os; from bot.desk.printing import Job, Press; "
        "press = Press(); print(press.draw(Job('', '', os.getpid)), flush=True); os.kill(os.getpid(), 9)"
    )
    # The worker shares the desk's output, so that ends only when the worker has.
    done = subprocess.run(
        [sys.executable, "-c", script], env=site.environment(), capture_output=True, timeout=60
    )
    assert (done.returncode, done.stdout.strip().isdigit()) == (-9, True)
