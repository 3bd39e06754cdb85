import json
import sys

import pytest

from bot.cli import main


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command, checks its exit status, and gives what it printed."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["freightdesk", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        out, err = capsys.readouterr()
        assert exit_.value.code == status, err
        if status:
            return out + err
        return json.loads(out) if "json" in arguments else out

    return run
