"""The one place where settings become a running desk."""

import asyncio
import gc
import sys
from pathlib import Path

from bot.desk.desk import Agency, agency_of
from bot.feeds import Feeds
from bot.incoming import Platform
from bot.platforms.practice.platform import Practice, is_practice
from bot.platforms.registry import CHAT_PLATFORMS
from bot.service import Service
from bot.settings import Settings
from bot.web.server import listen, serve_http
from engine.errors import BadInput
from notifiers import words
from storage.database import Clock, Database, system_clock

PRACTICE_FILE = Path("freightdesk-practice.db")


def serve(settings: Settings, clock: Clock = system_clock) -> None:
    agency = agency_of(settings)
    host = settings.freightdesk_host if settings.is_live else "127.0.0.1"
    with listen(host, settings.freightdesk_port) as socket:
        service = _live(settings, agency, clock) if settings.is_live else practice(agency, PRACTICE_FILE)[0]
        with service.database.alone():
            print(_greeting(settings, service), flush=True)
            gc.freeze()  # or each full collection walks every library, and a reply waits a tenth of a second
            gc.set_threshold(2_000, 10, 50)  # a full one still takes 50 ms, so they are made rare
            # A reply gives up the interpreter at each statement, and must get it back soon from a calculation.
            sys.setswitchinterval(0.0001)
            secure = agency.address.startswith("https")
            asyncio.run(serve_http(service, socket, secure=secure, proxies=settings.trusted_proxies))


def practice(agency: Agency, file: Path) -> tuple[Service, Practice]:
    chat = Practice(file, agency)
    service = Service(chat.database, agency, [chat])
    chat.after_jump = service.scheduler.publish
    return service, chat


def platforms(settings: Settings, agency: Agency, database: Database) -> list[Platform]:
    return [spec.connect(settings, agency, database) for spec in settings.platforms]


def _live(settings: Settings, agency: Agency, clock: Clock) -> Service:
    database = Database(settings.database_url, clock)
    if is_practice(database):
        raise BadInput(f"{database} holds the practice chat's invented deals. Point DATABASE_URL elsewhere.")
    urls = settings.freightdesk_ecb_url, settings.freightdesk_pegelonline_url
    feeds = Feeds(database, agency, *urls) if settings.freightdesk_feeds == "on" else None
    return Service(database, agency, platforms(settings, agency, database), feeds)


def _greeting(settings: Settings, service: Service) -> str:
    if settings.is_live:
        where = " and ".join(platform.name for platform in service.platforms)
        return f"freightdesk runs {', '.join(service.agency.running)} on {where}, with {service.database}."
    choice = words.listed([spec.brand or spec.name.title() for spec in CHAT_PLATFORMS], "or")
    return (
        f"The practice chat is at http://127.0.0.1:{settings.freightdesk_port}/ (Ctrl-C stops it).\n"
        f"Its invented deals are in {PRACTICE_FILE}: delete that to start again.\n"
        f"To go live, copy .env.example to .env and add a {choice} token."
    )
