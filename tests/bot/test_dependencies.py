"""Every library that the code imports is declared, with a floor that `make lowest` can prove."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PACKAGES = {"bot", "engine", "notifiers", "storage"}
DECLARED = [
    Requirement(line)
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
]


def test_every_imported_library_is_declared():
    source = "\n".join(path.read_text() for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    imported = set(re.findall(r"^ *(?:import|from(?= [\w.]+ import )) (\w+)", source, re.MULTILINE))
    # Each release of pydantic pins its own core.
    outside = imported - PACKAGES - sys.stdlib_module_names - {"pydantic_core"}
    distributions = packages_distributions()
    needed = {canonicalize_name(distributions[name][0]) for name in outside if name in distributions}
    assert "slack-sdk" in needed
    assert needed <= {canonicalize_name(each.name) for each in DECLARED}


def test_every_dependency_has_a_floor():
    assert [each.name for each in DECLARED if ">=" not in str(each.specifier)] == []
