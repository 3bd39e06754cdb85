"""The one place where settings become a running desk."""

import asyncio
import gc
from pathlib import Path

from bot.desk.desk import Agency, agency_of
from bot.feeds import Feeds
from bot.incoming import Platform
from bot.platforms.mail import Mail
from bot.platforms.practice import Practice, is_practice
from bot.platforms.slack import OAuth, Slack
from bot.platforms.telegram import Telegram
from bot.service import Service
from bot.settings import Settings
from bot.web.server import listen, serve_http
from engine.errors import BadInput
from storage.database import Clock, Database, system_clock
from storage.installations import Installations

PRACTICE_FILE = Path("freightdesk-practice.db")


def serve(settings: Settings, clock: Clock = system_clock) -> None:
    agency = agency_of(settings)
    host = settings.freightdesk_host if settings.is_live else "127.0.0.1"
    with listen(host, settings.freightdesk_port) as socket:
        service = _live(settings, agency, clock) if settings.is_live else practice(agency, PRACTICE_FILE)[0]
        with service.database.alone():
            print(_greeting(settings, service), flush=True)
            gc.freeze()  # or each full collection walks every library, and a reply waits a tenth of a second
            secure = (settings.freightdesk_public_url or "").startswith("https")
            asyncio.run(serve_http(service, socket, secure=secure, proxies=settings.trusted_proxies))


def practice(agency: Agency, file: Path) -> tuple[Service, Practice]:
    chat = Practice(file, agency)
    service = Service(chat.database, agency, [chat])
    chat.after_jump = service.scheduler.publish
    return service, chat


def platforms(settings: Settings, agency: Agency, database: Database) -> list[Platform]:
    found: list[Platform] = []
    if token := settings.telegram_bot_token:
        url, secret = settings.telegram_webhook_url, settings.telegram_webhook_secret
        found.append(
            Telegram(token, api_url=settings.telegram_api_url, webhook_url=url, webhook_secret=secret)
        )
    if token := settings.slack_bot_token:
        found.append(_slack(token, settings, agency, database))
    if settings.smtp_url and (public := settings.freightdesk_public_url):
        found.append(Mail(settings.smtp_url, settings.freightdesk_mail_from, public, database, agency))
    return found


def _slack(token: str, settings: Settings, agency: Agency, database: Database) -> Slack:
    id_, secret = settings.slack_client_id, settings.slack_client_secret
    key, public = settings.freightdesk_secret_key, settings.freightdesk_public_url
    installations = Installations(database, key)
    installations.check_key()
    return Slack(
        token,
        installations,
        app_token=settings.slack_app_token,
        signing_secret=settings.slack_signing_secret,
        api_url=settings.slack_api_url,
        oauth=OAuth(id_, secret, key, public, agency.name) if id_ and secret and key and public else None,
    )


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
    return (
        f"The practice chat is at http://127.0.0.1:{settings.freightdesk_port}/ (Ctrl-C stops it).\n"
        f"Its invented deals are in {PRACTICE_FILE}: delete that to start again.\n"
        "To go live, copy .env.example to .env and add a Telegram or Slack token."
    )
