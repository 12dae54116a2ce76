"""The templates by kind. ``python -m xlfuncs.templates FOLDER`` rebuilds them.

The Lite editions are large and change with any code, so only a missing one, or one of another version, is rebuilt.
"""

import sys
from collections.abc import Callable
from pathlib import Path

from solver import InputError

from . import __version__
from .addin.embedding import version_in, with_functions
from .functions.registry import FUNCTIONS
from .workbooks.templates import buying, catalogue, example, functions, lambdas, lite, policy
from .workbooks.templates.catalogue import content

_CALLS = {name: each.call for name, each in FUNCTIONS.items()}
BUILDERS: dict[str, Callable[[], bytes]] = {
    "policy": lambda: policy.build(example.ITEM, example.COMPONENTS),
    "catalogue": lambda: catalogue.build(content.of_example()),
    "buying": lambda: buying.build(_CALLS["MINIMAX_ORDERS"]),
    "functions": lambda: functions.build(_CALLS),
    "lambda": lambda: lambdas.build(_CALLS),
}

_LITE_BUILDERS: dict[str, Callable[[], bytes]] = {
    "buying": lambda: buying.build(_CALLS["MINIMAX_ORDERS"], is_lite=True),
    "functions": lambda: functions.build(_CALLS, is_lite=True),
    "empty": lite.build_empty,
}
LITE_KINDS = tuple(_LITE_BUILDERS)


def lite_edition(kind: str) -> bytes:
    """Return a workbook that carries the cell functions, for xlwings Lite."""
    if kind not in _LITE_BUILDERS:
        raise InputError(f"The {kind} template needs no add-in; --lite is for --kind buying or --kind functions.")
    return with_functions(_LITE_BUILDERS[kind]())


def _rebuild(folder: Path) -> None:
    for kind, build in BUILDERS.items():
        (folder / f"{kind}.xlsx").write_bytes(build())
    (folder / "lite").mkdir(exist_ok=True)
    for kind in LITE_KINDS:
        path = folder / "lite" / f"{kind}.xlsx"
        if not path.exists() or version_in(path) != __version__:
            path.write_bytes(lite_edition(kind))


if __name__ == "__main__":
    _rebuild(Path(sys.argv[1]))
