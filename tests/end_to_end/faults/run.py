"""The run itself: trading days one after another, until there have been enough messages and kills."""

import sys
import time
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

from engine.catalogue import catalogue
from tests.end_to_end.faults.brokers import PANEL, Brokers, platform_of
from tests.end_to_end.faults.check import Check, posts_of
from tests.end_to_end.faults.kills import AT_THE_CUTOFF, CRASHES, IN_THE_DAY, Kills
from tests.end_to_end.faults.weather import Weather
from tests.end_to_end.site import Site
from tests.servers.postgresql import free_port
from tests.servers.slack import SlackServer
from tests.servers.telegram import TelegramServer
from tests.servers.whatsapp import WhatsAppServer

DOOMED = [sys.executable, "-m", "tests.end_to_end.faults.doomed"]
KILLS_FOR_EVERY_POINT = 100
SUBSCRIBERS = ("-1001", "-1002", "-1003", "C100", "31600009001")
DEALS_A_DAY, DEALS_AT_ONCE, IN_FLIGHT_AT_THE_CUTOFF = 30, 20, 3
MESSAGES_A_DEAL, MESSAGES_A_FAULT = 4.5, 25
STALLED = 90  # seconds without a word from the desk
# A run cannot sit out the real waits some hundreds of times.
TUNING = {
    "bot.service.LEADER_CHECK": 0.3,
    "bot.platforms.telegram.client.TIMEOUT": 2,
    "bot.platforms.telegram.platform.LONG_POLL": 1,
    "bot.platforms.telegram.platform.FIRST_PAUSE": 0.1,
    "bot.platforms.whatsapp.platform.SETTLING": 0.1,
    "notifiers.dispatcher.SEND_TIMEOUT": 2.5,
    "notifiers.dispatcher.LEASE": 3,
    "notifiers.dispatcher.SLOT_LEASE": 0.5,
}


@dataclass(frozen=True)
class Plan:
    kills: int
    messages: int
    seed: int
    sabotage: bool = False
    weather: bool = True


class Stalled(Exception):
    pass


def fault_run(folder, database_url, plan, progress=lambda line: None):
    """On PostgreSQL there are two replicas. The seed fixes the choices; the timing is the machine's."""
    site = Site(folder)
    with (
        TelegramServer(rate_limits=False) as telegram,
        SlackServer(rate_limits=False) as slack,
        WhatsAppServer(rate_limits=False) as whatsapp,
    ):
        telegram.clock = slack.clock = whatsapp.clock = site.now
        site.env |= telegram.env | slack.env | whatsapp.env | {"DATABASE_URL": database_url, "UNPACED": "1"}
        site.env["SABOTAGE"] = "1" * plan.sabotage
        site.tune(TUNING)
        with Brokers(telegram, slack, whatsapp, Random(f"brokers {plan.seed}"), site.now) as brokers:
            try:
                return Run(site, telegram, slack, whatsapp, brokers, plan, progress).play()
            finally:
                site.kill()


class Run:
    def __init__(self, site, telegram, slack, whatsapp, brokers, plan, progress):
        self._site, self._telegram, self._slack, self._brokers = site, telegram, slack, brokers
        self._whatsapp, self._plan, self._progress, self._days = whatsapp, plan, progress, []
        self._weather = Weather(telegram, slack, whatsapp, Random(f"weather {plan.seed}"))
        self._by_day = Kills(site.folder, IN_THE_DAY, Random(f"day {plan.seed}"))
        self._at_cutoff = Kills(site.folder, AT_THE_CUTOFF, Random(f"cutoff {plan.seed}"))
        self._acknowledged = _acknowledgements(slack)
        self._deals_a_day = min(DEALS_A_DAY, round(plan.messages / MESSAGES_A_DEAL / 2) + 1)

    def play(self):
        self._open()
        stalls = []
        try:
            self._trade()
        except Stalled as stall:
            stalls.append(str(stall))
        self._site.kill()
        unreached = {*IN_THE_DAY, *AT_THE_CUTOFF} - self._kills.keys()
        if unreached and self._plan.kills >= KILLS_FOR_EVERY_POINT:
            stalls.append(f"never killed {', '.join(sorted(unreached))}")
        return self._check(stalls)

    def _open(self):
        self._site.prepare(PANEL.encode(), [f"{platform_of(chat)}:{chat}" for chat in SUBSCRIBERS])
        replicas = not self._site.env["DATABASE_URL"].startswith("sqlite")
        ports = [self._site.port, *[free_port()] * replicas]
        self._whatsapp.deliver_to(*ports)
        self._site.start_all(ports, DOOMED)

    def _trade(self):
        schedule, day = catalogue().report("ara-cpp").schedule, date(2025, 1, 14)
        while True:
            if schedule.publishes_on(day):
                self._site.set_clock(f"{day} 10:01")
                self._day()
                is_last = self._share >= 1 and self._kills.total() >= self._plan.kills
                self._cutoff(day, is_last)
                self._progress(f"{day}: {self._brokers.messages} messages, {self._kills.total()} kills")
                if is_last:
                    return self._until("the outbox to empty", self._is_quiet)
            day += timedelta(days=1)

    def _day(self):
        brokers = self._brokers
        brokers.come_back()
        enough = len(brokers.book) + self._deals_a_day

        def trading():
            while len(brokers.book) < enough and len(brokers.open) < DEALS_AT_ONCE:
                brokers.report()
            if self._plan.weather:
                self._weather.keep_up_with(
                    min(brokers.messages / MESSAGES_A_FAULT + 10, brokers.messages / 4)
                )
            self._by_day.keep_up_with(self._plan.kills * self._share - self._at_cutoff.done.total())
            return len(brokers.book) == enough and len(brokers.open) <= IN_FLIGHT_AT_THE_CUTOFF

        self._until("the day's deals", trading)

    def _cutoff(self, day, is_last):
        if is_last:  # a deal that came after it would be in no publication
            self._until("the last deals", lambda: not self._brokers.open and self._is_quiet())
        for deal in self._brokers.open:
            deal.overtaken = True
        self._days.append(day)
        self._at_cutoff.keep_up_with(len(self._days) * bool(self._plan.kills))
        self._site.set_clock(f"{day} 16:30")
        # Any subscriber will do: one that is left out is for the check to find.
        self._until(f"the post of {day}", lambda: posts_of(self._slack, "C100", day))

    @property
    def _share(self):
        return min(self._brokers.messages / self._plan.messages, 1)

    @property
    def _kills(self):
        return self._by_day.done + self._at_cutoff.done

    def _is_quiet(self):
        waiting = self._telegram.waiting or self._whatsapp.waiting or self._brokers.are_tapping
        return not waiting and self._site.metric("outbox_waiting") == 0 and not self._brokers.react()

    def _until(self, what, happened):
        heard = time.monotonic()
        while not happened():
            if self._brokers.react():
                heard = time.monotonic()
            elif time.monotonic() - heard > STALLED:
                raise Stalled(f"waiting for {what}, with these open: {self._brokers.open[:3]}")
            time.sleep(0.03)

    def _check(self, stalls):
        check, crashes = (
            Check(self._site, self._telegram, self._slack, self._whatsapp),
            self._site.folder / CRASHES,
        )
        for name, counts in (("kills", self._kills), ("platform faults", self._weather.done)):
            check.verdict.figures[name] = counts.total()
            check.verdict.figures |= {f"  {kind}": count for kind, count in sorted(counts.items())}
        check.verdict.none("stalls", stalls)
        check.verdict.none("crashes", crashes.read_text().splitlines() if crashes.exists() else [])
        check.messages(self._acknowledged)
        check.deals(self._brokers.book)
        check.publications(self._days, SUBSCRIBERS)
        check.replies()
        check.proofs()
        return check.verdict


def _acknowledgements(slack):
    """A list that grows by each payload whose acknowledgement reached Slack."""
    taken, attempt = [], slack.delivery.attempt

    async def noting(kind, payload, retry=0):
        answer = await attempt(kind, payload, retry)
        taken.append(payload)
        return answer

    slack.delivery.attempt = noting
    return taken
