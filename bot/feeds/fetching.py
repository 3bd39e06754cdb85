"""Fetches on its own schedule. A publication reads only what is stored, so it never waits for a feed."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import httpx
from socksio import SOCKSError

from bot.desk.desk import Agency, operating
from bot.desk.operations import importing
from bot.feeds.readers import exchange_rates, water_levels
from bot.proxies import proxy_errors
from engine.assessment import Input
from engine.errors import BadInput
from storage import audit, inputs
from storage.database import Database

log = logging.getLogger(__name__)

GAUGES = {
    "water.kaub": "1d26e504-7f9e-480a-b52c-5932be6549ab",
    "water.ruhrort": "c0f51e35-d0e8-4318-afaf-c5fcbc29f4c1",
    "water.maxau": "b6c6d5c8-e2d5-4469-8dd8-fa972ef7eaea",
}
LARGEST_REPLY = 4 * 1024 * 1024


@dataclass
class Feed:
    name: str
    latest: str
    history: str
    read: Callable[[bytes], list[Input]]
    has_gap: bool = True  # since the start, or since a failure
    failure: str | None = None


class Feeds:
    seconds = 600  # the ECB publishes at about 16:00, half an hour before a cutoff that needs it
    timeout = 20.0

    def __init__(self, database: Database, agency: Agency, ecb_url: str, gauges_url: str) -> None:
        self._database, self._agency = database, agency
        ecb = f"{ecb_url.rstrip('/')}/eurofxref"
        self._feeds = [Feed("ECB", f"{ecb}-daily.xml", f"{ecb}-hist-90d.xml", exchange_rates)]
        wanted = {series for id_ in agency.running for series in agency.catalogue.reports[id_].series}
        for series in (series for series in GAUGES if series in wanted):
            gauge = f"{gauges_url.rstrip('/')}/stations/{GAUGES[series]}/W"
            urls = f"{gauge}/currentmeasurement.json", f"{gauge}/measurements.json?start=P31D"
            self._feeds.append(Feed(f"PEGELONLINE {series}", *urls, partial(water_levels, series)))

    async def fetch(self) -> None:
        try:
            with proxy_errors():
                client = httpx.AsyncClient(timeout=self.timeout, follow_redirects=True)
        except BadInput as error:
            for feed in self._feeds:
                await asyncio.to_thread(self._failed, feed, str(error).rstrip("."))
            return
        async with client:
            await asyncio.gather(*(self._fetch(client, feed) for feed in self._feeds))

    async def _fetch(self, client: httpx.AsyncClient, feed: Feed) -> None:
        try:
            for url in [feed.latest, feed.history] if feed.has_gap else [feed.latest]:
                items = feed.read(await self._get(client, url))
                await asyncio.to_thread(self._store, feed, items, fills_gaps=url == feed.history)
        except (httpx.HTTPError, httpx.InvalidURL, SOCKSError, TimeoutError, ValueError) as error:
            await asyncio.to_thread(self._failed, feed, str(error) or "no answer in time")
        else:
            feed.has_gap, feed.failure = False, None

    async def _get(self, client: httpx.AsyncClient, url: str) -> bytes:
        reply = bytearray()
        # The client's own time-out is for each read, which a trickle never trips.
        async with asyncio.timeout(self.timeout), client.stream("GET", url) as response:
            if response.status_code != 200:
                raise ValueError(f"it answered {response.status_code}")
            async for chunk in response.aiter_bytes():
                reply += chunk
                if len(reply) > LARGEST_REPLY:
                    raise ValueError("the reply is far too large")
        return bytes(reply)

    def _store(self, feed: Feed, items: Sequence[Input], *, fills_gaps: bool) -> None:
        with operating(self._database, self._agency, feed.name) as desk:
            if any(item.day > desk.tx.now.date() + timedelta(days=1) for item in items):
                raise ValueError("it is dated in the future")
            new = []
            for item in items:
                old = inputs.row_for(desk.tx, item.series, item.day)
                # What an editor entered for a day stands.
                if not old or old.day != item.day or (old.source == feed.name and not fills_gaps):
                    new.append(item)
            importing.set_inputs(desk, new, feed.name)

    def _failed(self, feed: Feed, why: str) -> None:
        if why != feed.failure:
            log.warning("The feed %s failed: %s. Publications will say what is old.", feed.name, why)
            with self._database.write(feed.name) as tx:
                audit.record(tx, "feed_failed", {"why": why})
        feed.has_gap, feed.failure = True, why
