"""Imports run one way, as the table on the architecture page says."""

import ast
import re
import subprocess
import sys

import pytest

import arpspy
from tests.manual import ROOT, section
from tests.tiny import write_tiny

PACKAGE = ROOT / "arpspy"


def first_cells(text):
    """The names in the first cell of each row of a table."""
    return [re.findall(r"`(\w+)/?`", cell) for cell in re.findall(r"^\| (`.*?) \|", text, re.M)]


ROWS = first_cells(section("docs/architecture.md", "Layers"))
DEPTH = {name: depth for depth, row in enumerate(ROWS) for name in row}


def imported(source, package):
    """The full name of all that a module imports, inside functions as well."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else ()
            yield from ([*start, *module, alias.name] for alias in node.names)


def allowed(layer, name):
    if name[0] in ("click", "rich"):
        return layer == "cli"
    if name[0] != "arpspy" or name[1:2] == [layer]:
        return True
    if len(name) == 1 or name[1] not in DEPTH:  # the public names lie above every layer
        return False
    if layer == "theory":
        return DEPTH[name[1]] >= DEPTH["thermodynamics"]
    return DEPTH[name[1]] >= DEPTH[layer] + (PACKAGE / layer).is_dir()


def breaches(layer, source, package):
    return [".".join(name) for name in imported(source, package) if not allowed(layer, name)]


def modules():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not layer.startswith("__"):
            yield layer, path


def test_the_table_names_every_part_of_the_package():
    assert {layer for layer, _ in modules()} == set(DEPTH)


def test_imports_run_one_way():
    found = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for layer, path in modules()
        for name in breaches(layer, path.read_bytes(), path.relative_to(ROOT).parts[:-1])
    ]
    assert not found


@pytest.mark.parametrize(
    ("layer", "source"),
    [
        ("grid", "def late():\n    from arpspy.model.model import Model"),
        ("dynamics", "from arpspy import physics"),
        ("physics", "from ..initial import base"),
        ("initial", "import arpspy.dynamics.damping.rayleigh_sponge"),
        ("theory", "from arpspy.model.model import Model"),
        ("theory", "from arpspy.grid.levels import flat_levels"),
        ("validation", "import click"),
        ("io", "from arpspy import run"),
    ],
)
def test_a_breach_is_seen(layer, source):
    assert breaches(layer, source, ("arpspy", layer))


def test_the_public_names_are_documented_and_typed():
    documented = [
        name for row in first_cells(section("docs/python.md", "Public names")) for name in row
    ]
    assert sorted(documented) == arpspy.__all__
    assert (PACKAGE / "py.typed").exists()


def libraries(*arguments):
    """Those that a new interpreter loads."""
    command = [sys.executable, "-X", "importtime", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip().split(".")[0] for line in lines}


def test_help_loads_nothing_heavy():
    loaded = libraries("-m", "arpspy", "--help")
    assert "click" in loaded
    assert not loaded & {"numba", "numpy", "xarray", "matplotlib"}


@pytest.mark.long
def test_only_the_model_needs_numba():
    history = ROOT / "tests/formats/format1/tiny.netgrdbas"
    names = "convert, diagnose, open_history, prepare, score"
    loaded = libraries("-c", f"from arpspy import {names}; open_history({str(history)!r})")
    assert "xarray" in loaded
    assert "numba" not in loaded


CHECK = """
import sys
from numba.core import event
from arpspy.cli import main

with event.install_recorder("numba:compile") as recorder:
    main(["check", sys.argv[1]], standalone_mode=False)
    print(len(recorder.buffer), end=" ")
    import numba
    numba.njit(lambda: 0)()
    print(len(recorder.buffer) > 0)
"""


def test_check_compiles_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("ARPSPY_CACHE_DIR", str(tmp_path / "empty"))
    command = [sys.executable, "-c", CHECK, write_tiny(tmp_path)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Stability" in lines
    assert lines.endswith("\n0 True\n")
