"""Every import that a program for an earlier release relies on must keep working."""

import ast
from pathlib import Path

import pytest

from bot.old_names import MOVED

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("line", Path(__file__).with_name("released_imports.txt").read_text().splitlines())
def test_it_still_imports(line):
    names = {}
    exec(line, names)
    assert {name.strip() for name in line.partition(" import ")[2].split(",")} <= names.keys()


def test_an_old_name_gives_the_very_same_module():
    names = {}
    exec("from bot.web import auth, door", names)
    assert names["door"] is names["auth"]


def test_the_project_itself_uses_no_old_name():
    paths = [path for folder in ("bot", "benchmarks", "tests") for path in (ROOT / folder).rglob("*.py")]
    imports = (node for path in paths for node in ast.walk(ast.parse(path.read_text())))
    used = {
        name
        for node in imports
        if isinstance(node, ast.ImportFrom)
        for name in (node.module, *(f"{node.module}.{each.name}" for each in node.names))
    }
    assert used.isdisjoint(MOVED)
