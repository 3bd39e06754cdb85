"""`freightdesk serve`, with a clock that runs ahead by as many seconds as the file `offset` says."""

from datetime import timedelta
from pathlib import Path

from bot import wiring
from bot.logs import start_logging
from bot.settings import load_settings
from storage.database import system_clock

if __name__ == "__main__":
    settings = load_settings()
    start_logging(settings.secrets, as_json=True)
    wiring.serve(settings, lambda: system_clock() + timedelta(seconds=float(Path("offset").read_text())))
