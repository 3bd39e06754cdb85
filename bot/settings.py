"""The operator's settings, from the environment or a `.env` file in the working folder."""

import io
import os
from collections.abc import Mapping
from difflib import get_close_matches
from ipaddress import ip_network
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self
from urllib.parse import unquote, urlsplit
from zoneinfo import ZoneInfo

from dotenv import dotenv_values
from pydantic import BeforeValidator, ConfigDict, Field, ValidationError, create_model, model_validator

from bot.platforms.registry import CHAT_PLATFORMS, PLATFORMS, PlatformSettings, Spec
from bot.reading.files import decode
from engine.catalogue import Catalogue, catalogue
from engine.errors import BadInput

Lower = BeforeValidator(lambda text: text.lower())

if TYPE_CHECKING:  # which cannot follow a list of base classes
    EveryPlatform = PlatformSettings
else:
    EveryPlatform = create_model("EveryPlatform", __base__=tuple(spec.settings for spec in PLATFORMS))


class Settings(EveryPlatform):
    """Each field is its variable's name in lower case. `.env.example` explains them."""

    model_config = ConfigDict(frozen=True)

    database_url: str = Field(default="sqlite:///freightdesk.db", repr=False)
    freightdesk_name: str = Field(default="freightdesk", max_length=60)
    freightdesk_timezone: ZoneInfo | None = None
    freightdesk_host: str = "127.0.0.1"
    freightdesk_port: int = Field(default=8080, ge=1, le=65535)
    forwarded_allow_ips: str = "127.0.0.1,::1"  # the name that uvicorn gives it
    freightdesk_reports: str = "ara-cpp,rhine-cpp"
    freightdesk_public_reports: str = ""
    freightdesk_give_to_get: Annotated[Literal["on", "off"] | None, Lower] = None
    freightdesk_methodologies: Path | None = None
    freightdesk_signoff: Annotated[Literal["auto", "window", "required"], Lower] = "auto"
    freightdesk_signoff_minutes: int = Field(default=60, gt=0, le=720)
    freightdesk_second_editor: Annotated[Literal["on", "off"], Lower] = "off"
    freightdesk_appeal_days: int = Field(default=184, gt=0, le=3660)
    freightdesk_feeds: Annotated[Literal["on", "off"], Lower] = "on"
    freightdesk_logs: Annotated[Literal["json", "text"], Lower] = "json"
    freightdesk_ecb_url: str = "https://www.ecb.europa.eu/stats/eurofxref/"
    freightdesk_pegelonline_url: str = "https://www.pegelonline.wsv.de/webservices/rest-api/v2/"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # A desk that lost its token would otherwise turn into the practice chat without a word.
        for name, others in (need for spec in PLATFORMS for need in spec.needs.items()):
            for other in others:
                if getattr(self, name) and not getattr(self, other):
                    raise ValueError(
                        f"{name.upper()} is set, but {other.upper()} is not. Set both, or neither."
                    )
        for name, field in type(self).model_fields.items():
            url = getattr(self, name) if name.endswith("_url") and field.repr else None
            if url and not _is_web_address(url):
                raise ValueError(
                    f"{name.upper()} must be a whole address that starts with https:// or http://."
                )
        if not all(map(_is_proxy_address, self.trusted_proxies)):
            raise ValueError(
                "FORWARDED_ALLOW_IPS takes addresses or networks with commas between, like 127.0.0.1,10.0.0.0/8."
            )
        return self

    @property
    def trusted_proxies(self) -> list[str]:
        """The proxies whose X-Forwarded-For header is believed."""
        return [part.strip() for part in self.forwarded_allow_ips.split(",") if part.strip()]

    @property
    def platforms(self) -> list[Spec]:
        """The platforms that are switched on."""
        return [spec for spec in PLATFORMS if getattr(self, spec.switch)]

    @property
    def is_live(self) -> bool:
        return any(spec in CHAT_PLATFORMS for spec in self.platforms)

    @property
    def secrets(self) -> list[str]:
        """The tokens and passwords, which must never reach a log."""
        hidden = (name for name, field in type(self).model_fields.items() if not field.repr)
        return [part for name in hidden for part in _secret_parts(name, getattr(self, name) or "") if part]

    def catalogue(self) -> Catalogue:
        folder = self.freightdesk_methodologies
        if folder is None:
            return catalogue()
        if not folder.is_dir():
            raise BadInput(f"FREIGHTDESK_METHODOLOGIES: {folder} is not a folder. Create it, or unset this.")
        paths = sorted(
            p for p in folder.iterdir() if p.suffix.lower() == ".toml" and not p.name.startswith(".")
        )
        return catalogue({str(path): decode(read_bytes(path)) for path in paths})

    def running(self, known: Catalogue) -> tuple[str, ...]:
        if not (ids := _reports("FREIGHTDESK_REPORTS", self.freightdesk_reports, known)):
            raise BadInput("FREIGHTDESK_REPORTS names no report. Set it like ara-cpp,rhine-cpp.")
        return ids

    def public(self, known: Catalogue) -> tuple[str, ...]:
        return _reports("FREIGHTDESK_PUBLIC_REPORTS", self.freightdesk_public_reports, known)


def _secret_parts(name: str, value: str) -> list[str]:
    if name.endswith("_token"):
        # URLs encode the colon of a Telegram token, so its secret half is looked for alone.
        return [value.rpartition(":")[2]]
    if not name.endswith("_url"):
        return [value]
    try:
        password = urlsplit(value).password or ""
    except ValueError:
        password = value
    return [password, unquote(password)]


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _is_proxy_address(text: str) -> bool:
    try:
        return text == "*" or bool(ip_network(text))
    except ValueError:
        return False


def _reports(setting: str, names: str, known: Catalogue) -> tuple[str, ...]:
    try:
        return tuple(dict.fromkeys(known.report(name).id for name in names.split(",") if name.strip()))
    except BadInput as error:
        raise BadInput(f"{setting}: {error}") from None


def load_settings(environment: Mapping[str, str] = os.environ, file: Path = Path(".env")) -> Settings:
    try:
        return Settings.model_validate(_given(environment, file))
    except ValidationError as error:
        faults = (
            f"{str(f['loc'][0]).upper()}: {f['msg']}." if f["loc"] else f["msg"].removeprefix("Value error, ")
            for f in error.errors()
        )
        text = "\n".join(faults).replace("Input should", "it should")
        raise BadInput(f"{text}\nChange it in the environment or in {file}.") from None


def misspelt(environment: Mapping[str, str] = os.environ, file: Path = Path(".env")) -> list[str]:
    """A name that is nearly a setting's is ignored, and the desk would run on the default without a word."""
    given = _given(environment, file)
    unset = Settings.model_fields.keys() - given.keys()
    return [
        f"{name.upper()} is not a setting. Did you mean {meant.upper()}?"
        for name in sorted(given.keys() - Settings.model_fields.keys())
        for meant in get_close_matches(name, unset, 1, 0.85)
    ]


def _given(environment: Mapping[str, str], file: Path) -> dict[str, str]:
    text = decode(read_bytes(file)) if file.is_file() else ""
    saved = dotenv_values(stream=io.StringIO(text), interpolate=False)
    given = {name.lower(): (value or "").strip() for name, value in {**saved, **environment}.items()}
    return {name: value for name, value in given.items() if value}


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None
