"""An installed desk in a folder of its own: real processes, talked to as an operator would."""

import json
import os
import subprocess
import sys
import time
from datetime import timedelta
from functools import partial
from pathlib import Path

import httpx

from bot.desk.desk import Agency, operating
from bot.desk.panel import membership
from bot.desk.subscribers import subscriptions
from bot.reading.files import read_panel
from engine.catalogue import catalogue
from storage.database import Database, system_clock
from storage.outbox import Chat
from tests.office import PANEL, local
from tests.servers.postgresql import free_port

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-c", "from bot.cli import main; main()"]
CLOCKED = [sys.executable, "-m", "tests.end_to_end.launch"]


def eventually(look, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class Site:
    def __init__(self, folder):
        self.folder, self.processes, self._offset = folder, [], timedelta()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = {
            "FREIGHTDESK_PORT": str(self.port),
            "FREIGHTDESK_FEEDS": "off",
            "FREIGHTDESK_REPORTS": "ara-cpp",
        }
        self.set_clock("2025-01-14 10:00")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        print(self.log)

    def now(self):
        return system_clock() + self._offset

    def set_clock(self, when):
        self.set_offset(local(when) - system_clock())

    def set_offset(self, offset):
        self._offset = offset
        (self.folder / "offset.new").write_text(str(offset.total_seconds()))
        (self.folder / "offset.new").replace(self.folder / "offset")

    def environment(self):
        return {**os.environ, "PYTHONPATH": str(ROOT), **self.env}

    def run(self, *arguments, status=0):
        done = subprocess.run(
            [*COMMAND, *arguments],
            cwd=self.folder,
            env=self.environment(),
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert status in (None, done.returncode), done.stderr
        assert "Traceback" not in done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--format", "json").stdout)

    def import_panel(self):
        (self.folder / "panel.csv").write_bytes(PANEL)
        self.run("panel", "import", "panel.csv")

    def prepare(self, panel, subscribers):
        """What `panel import` and `subscribe` do, without starting a process for each."""
        database = Database(self.env["DATABASE_URL"], self.now)
        with operating(database, Agency(catalogue(), ("ara-cpp",)), "test") as desk:
            membership.import_panel(desk, read_panel(panel).whole("panel"))
            for chat in subscribers:
                subscriptions.subscribe(desk, Chat(*chat.split(":")), "ara-cpp", from_within=False)
        database.close()

    def tune(self, constants):
        """For the desks that start from now on. The launcher explains it."""
        self.env |= {"HASTY": "1", "TUNING": json.dumps(json.loads(self.env.get("TUNING", "{}")) | constants)}

    def start(self, command=CLOCKED, port=None):
        return self.start_all([port or self.port], command)[0]

    def start_all(self, ports, command=CLOCKED):
        """At the same moment, as an orchestrator would."""
        started = [self._spawn(command, port) for port in ports]
        for process, port in zip(started, ports, strict=True):
            eventually(partial(self._is_ready, process, port))
        return started

    def health(self, port=None):
        return httpx.get(f"http://127.0.0.1:{port or self.port}/healthz", timeout=30).text

    def metric(self, name, port=None):
        """None while the desk is down, or cannot tell."""
        try:
            lines = httpx.get(f"http://127.0.0.1:{port or self.port}/metrics", timeout=30).text.splitlines()
        except httpx.TransportError:
            return None
        return next(
            (float(line.split()[-1]) for line in lines if line.startswith(f"freightdesk_{name}")), None
        )

    def _spawn(self, command, port):
        with (self.folder / "log").open("a") as log:
            environment = self.environment() | {"FREIGHTDESK_PORT": str(port)}
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        self.processes.append(process)
        return process

    def kill(self):
        while self.processes:
            process = self.processes.pop()
            process.kill()
            process.wait()

    @property
    def log(self):
        path = self.folder / "log"
        return path.read_text() if path.exists() else ""

    def _is_ready(self, process, port):
        assert process.poll() is None, self.log
        try:
            return httpx.get(f"http://127.0.0.1:{port}/healthz", timeout=30).status_code == 200
        except httpx.TransportError:
            return False
