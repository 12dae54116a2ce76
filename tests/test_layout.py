"""Imports follow the layout in docs/development.md."""

import ast
import sys
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
#: What each part may import directly. It may also import whatever those may.
BELOW = {
    "solver": [],
    "atomic": ["solver"],
    "model": ["solver"],
    "planning": ["model"],
    "tables": ["model"],
    "views": ["planning"],
    "functions": ["tables", "views"],
    "files": ["tables", "views"],
    "workbooks": ["views"],
    "addin": ["functions", "atomic"],
    "keywords": ["files"],
    "exporting": ["files", "workbooks", "atomic"],
    "result": ["exporting"],
    "api": ["result", "keywords"],
    "templates": ["workbooks", "addin"],
    "reference": ["functions"],
    "flags": ["tables"],
    "terminal": ["files"],
    "cli": ["api", "flags", "terminal", "templates", "addin"],
    "__main__": ["cli"],
    "__init__": ["functions", "api"],
}
RUN_IN_LITE = ("solver", "model", "planning", "tables", "views", "functions")


def allowed(part):
    return {part}.union(*map(allowed, BELOW[part]))


def part_of(module):
    top, _, rest = module.partition(".")
    return rest.partition(".")[0] if top == "xlfuncs" else top


def violations(module, source):
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found |= {part_of(alias.name) for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            found |= {part_of(f"{base}.{alias.name}") for alias in node.names}
    part = part_of(module)
    checked = found - sys.stdlib_module_names - {"numpy"} if part in RUN_IN_LITE else found & BELOW.keys()
    return checked - allowed(part)


def test_every_import_follows_the_layout():
    paths = [path for package in ("solver", "xlfuncs") for path in (ROOT / package).rglob("*.py")]
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8") for path in paths}
    assert {part_of(name) for name in modules} == BELOW.keys()
    assert {name: found for name, source in modules.items() if (found := violations(name, source))} == {}


@pytest.mark.parametrize(
    "module, source, expected",
    [
        ("xlfuncs.planning.solve", "from ..tables.grid import Grid", "tables"),
        ("xlfuncs.views.plan", "def late():\n    from .. import files", "files"),
        ("solver.forecast.level", "import xlfuncs.planning", "planning"),
        ("xlfuncs.tables.grid", "import openpyxl", "openpyxl"),
    ],
)
def test_an_import_against_the_layout_is_caught(module, source, expected):
    assert violations(module, source) == {expected}


def test_no_folder_has_more_than_twenty_modules():
    paths = [path for top in ("solver", "xlfuncs", "tests", "benchmarks") for path in (ROOT / top).rglob("*.py")]
    folder, count = Counter(path.parent for path in paths).most_common(1)[0]
    assert count <= 20, folder
