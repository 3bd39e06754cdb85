"""Long commands on a real pseudo-terminal, and in a pipe."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from tests.storage.tampering import tamper

termios = pytest.importorskip("termios")

EXAMPLES = Path(__file__).parents[2] / "examples"
ARA = Path(__file__).parents[1] / "cases/ara-cpp_2024-11-28"
# Each command, with a piece of work that it must show.
COMMANDS = {
    ("assess", ARA / "deals.csv", "--report", "ara-cpp", "--date", "2024-11-28"): "Assessing days:   0%",
    ("deals", "import", ARA / "deals.csv"): "Looking up companies:   0%",
    ("inputs", "import", EXAMPLES / "inputs.csv"): "Storing values:   0%",
    ("history", "import", "rates.csv", "--report", "ara-cpp"): "Comparing rates:   0%",
    ("backtest", "same.toml"): "Assessing days:   0%",
    ("replay",): "Reading publications:   0%",
    ("audit", "verify"): "Checking records:   0%",
    ("backup", "copy.db"): "Copying audit_record:   0%",
}


@pytest.fixture
def on_terminal(cli, monkeypatch):
    """Runs a command, and gives its output and all that reached the terminal."""

    def drain(screen):
        written = b""
        with suppress(OSError):  # Linux ends the stream with an error
            while more := os.read(screen, 4096):
                written += more
        os.close(screen)
        return written.decode()

    def run(*arguments, status=0):
        screen, device = os.openpty()
        termios.tcsetwinsize(device, (24, 80))
        with ThreadPoolExecutor() as pool:
            written = pool.submit(drain, screen)
            with os.fdopen(device, "w") as terminal, monkeypatch.context() as patch:
                patch.setattr(sys, "stderr", terminal)
                output = cli(*arguments, status=status)
            return output, written.result()

    return run


def left_on_screen(written):
    """After a carriage return, text overwrites its line."""
    lines = []
    for line in written.split("\n"):
        shown = ""
        for text in line.split("\r"):
            shown = text + shown[len(text) :]
        lines.append(shown.rstrip())
    return "\n".join(lines).strip()


def test_long_commands_show_progress_on_a_terminal_and_none_in_a_pipe(cli, on_terminal, open_office):
    office = open_office("ara-cpp", start="2024-11-28 16:00")
    cli("deals", "import", ARA / "deals.csv")
    office.at("16:31")
    Path("same.toml").write_text('extends = "ara-cpp"')
    Path("rates.csv").write_text("date,route,product,value\n2024-11-01,rotterdam-antwerp,gasoil,3.50\n")
    for command, work in COMMANDS.items():
        output, written = on_terminal(*command)
        assert work in written, command
        assert "\r" not in output, command
        Path("copy.db").unlink(missing_ok=True)
        with Path("log").open("w") as log, pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "stderr", log)
            cli(*command)
        assert Path("log").read_bytes().decode().strip() == left_on_screen(written), command


def test_a_fault_in_the_middle_of_the_work_gets_a_clean_line(on_terminal, office):
    tamper(office.database, "audit_record", "UPDATE audit_record SET actor = 'x' WHERE seq = 4")
    _, written = on_terminal("audit", "verify", status=1)
    tamper(office.database, "audit_record", "UPDATE audit_record SET actor = 'test' WHERE seq = 4")
    assert "Checking records" in written
    assert left_on_screen(written) == "Audit record 4 was changed: it does not match its hash."
