"""The feeds against a local server. Its replies have the real ones' form, with invented figures."""

import asyncio
import json
import threading
from datetime import date
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from bot.feeds import Feeds
from bot.feeds.fetching import GAUGES
from bot.feeds.readers import exchange_rates, water_levels
from storage import inputs

KAUB = f"/stations/{GAUGES['water.kaub']}/W"
HANGS = object()


def ecb(*days):
    cubes = "".join(
        f"<Cube time='{day}'><Cube currency='JPY' rate='161.1'/><Cube currency='CHF' rate='{rate}'/></Cube>"
        for day, rate in days
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>'
        '<gesmes:Envelope xmlns:gesmes="http://www.gesmes.org/xml/2002-08-01" '
        f'xmlns="http://www.ecb.int/vocabulary/2002-08-01/eurofxref"><Cube>{cubes}</Cube></gesmes:Envelope>'
    ).encode()


def readings(*pairs):
    return json.dumps([{"timestamp": moment, "value": value} for moment, value in pairs]).encode()


@pytest.fixture
def feeds(office):
    replies, over = {}, threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply = replies.get(self.path)
            if reply is HANGS:
                over.wait()
                return
            self.send_response(200 if reply else 404)
            self.end_headers()
            self.wfile.write(reply or b'{"status":404,"message":"Timeseries does not exist."}')

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
        url = f"http://127.0.0.1:{server.server_port}"
        found = Feeds(office.database, office.agency, url, url)
        found.replies = replies
        yield found
        over.set()
        server.shutdown()


def stored(office, series, day):
    with office.database.read() as tx:
        item = inputs.latest(tx, series, date(2025, 1, day))
        return [(item.day.day, str(item.value))]


def test_rates_and_levels_are_stored_once_with_their_gaps_and_reach_the_post(office, feeds):
    feeds.replies |= {
        "/eurofxref-daily.xml": ecb(("2025-01-13", "0.9400")),
        "/eurofxref-hist-90d.xml": ecb(("2025-01-13", "0.94"), ("2025-01-10", "0.9416")),
        f"{KAUB}/currentmeasurement.json": b'{"timestamp": "2025-01-14T09:45:00+01:00", "value": 27.0}',
        f"{KAUB}/measurements.json?start=P31D": readings(("2025-01-13T23:45:00+01:00", -3.0)),
    }
    for _ in range(2):
        asyncio.run(feeds.fetch())

    assert stored(office, "EURCHF", 12) == [(10, "0.9416")]
    assert stored(office, "water.kaub", 13) == [(13, "-3.0")]
    assert [record["actor"] for record in office.audit("input")].count("ECB") == 2
    assert len(office.audit("feed_failed")) == 2, "Ruhrort and Maxau, each once"
    office.aldebaran.report("2000t gasoil Rotterdam-Basel CHF 18.80 load 18/01 with Bootes")
    office.at("16:31")
    assert office.rate("rhine-cpp", "basel-eur", "gasoil")["value"] == "20.00"
    for text in ("EURCHF 0.9400 is old: it is from Mon 13 Jan 2025", "Kaub 27 cm", "Maxau: no reading"):
        assert text in office.channel.everything


def test_an_editors_value_is_not_overwritten(office, feeds):
    office.editor.say("input EURCHF 0.9500")
    feeds.replies["/eurofxref-daily.xml"] = ecb(("2025-01-14", "0.9400"))
    asyncio.run(feeds.fetch())
    assert stored(office, "EURCHF", 14) == [(14, "0.9500")]


@pytest.mark.parametrize(
    "reply",
    [
        None,
        HANGS,
        b"<html>Maintenance</html>",
        b"\xff\x00",
        ecb(("2025-01-14", "NaN")),
        ecb(("2031-01-14", "0.94")),
    ],
    ids=["down", "hanging", "a page", "noise", "no number", "the future"],
)
def test_a_bad_reply_is_recorded_and_stores_nothing(office, feeds, reply):
    feeds.replies["/eurofxref-daily.xml"], feeds.timeout = reply, 0.3 if reply is HANGS else 20
    asyncio.run(feeds.fetch())
    assert office.audit("input") == []
    assert "ECB" in [record["actor"] for record in office.audit("feed_failed")]


def test_a_days_level_is_its_last_reading_through_the_repeated_hour():
    reply = readings(
        ("2026-10-24T23:45:00+02:00", 214.0),
        ("2026-10-25T02:00:00+01:00", 220.0),
        ("2026-10-25T02:45:00+02:00", 217.0),
        ("2026-10-25T03:00:00+01:00", 99999.0),
    )
    assert [(item.day.day, item.value) for item in water_levels("w", reply)] == [(24, 214), (25, 220)]


@pytest.mark.parametrize(
    "reply", [b"[]", b"{}", b"null", b"[1]", b"<html>", readings(("2026-10-25T03:00:00+01:00", "low"))]
)
def test_what_is_no_reading_is_refused(reply):
    with pytest.raises(ValueError, match="reading"):
        water_levels("w", reply)


def test_an_exchange_rate_keeps_its_digits():
    [rate] = exchange_rates(ecb(("2025-01-14", "0.93530")))
    assert (rate.series, rate.value.as_tuple()) == ("EURCHF", Decimal("0.93530").as_tuple())
