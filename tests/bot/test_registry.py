"""The registry of platforms: it is light, and a platform in it needs no other edit."""

import subprocess
import sys

ADD_A_PLATFORM = """
from bot.platforms import registry
from bot.platforms.spec import PlatformSettings, Secret, Spec

class PigeonSettings(PlatformSettings):
    pigeon_token: Secret = None

pigeon = Spec(
    name="pigeon", settings=PigeonSettings, switch="pigeon_token", connect=lambda *_: "connected",
    id_column="pigeon_id", read_user_id=str.upper, read_chat_id=str.upper,
)
registry.PLATFORMS += (pigeon,)
registry.CHAT_PLATFORMS += (pigeon,)

from bot import wiring
from bot.desk.subscribers.subscriptions import read_chat
from bot.reading.files import read_panel
from bot.settings import load_settings

settings = load_settings({"PIGEON_TOKEN": "coo"})
assert settings.is_live and settings.secrets == ["coo"]
assert wiring.platforms(settings, None, None) == ["connected"]
assert str(read_chat("pigeon:loft")) == "pigeon:LOFT"
[row] = read_panel(b"company,pigeon_id,telegram_id\\nAquila,ring,7\\n").whole("panel")
assert row.ids == {"telegram": "7", "pigeon": "RING"}
"""


def python(code, folder):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_command_line_starts_without_any_platforms_library(tmp_path):
    heavy = {"aiohttp", "aiosmtplib", "fastapi", "slack_bolt", "slack_sdk", "telegram"}
    assert python(f"import sys, bot.cli; print({heavy} & set(sys.modules))", tmp_path) == "set()"


def test_a_registered_platform_has_its_settings_its_chats_and_its_panel_column(tmp_path):
    python(ADD_A_PLATFORM, tmp_path)
