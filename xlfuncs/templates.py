"""The templates by kind. ``python -m xlfuncs.templates FOLDER`` rebuilds them all."""

import sys
from collections.abc import Callable
from pathlib import Path

from .functions.registry import FUNCTIONS
from .workbooks import catalogue, example, functions, policy

BUILDERS: dict[str, Callable[[], bytes]] = {
    "policy": lambda: policy.build(example.ITEM, example.COMPONENTS),
    "catalogue": catalogue.build,
    "functions": lambda: functions.build({name: each.call for name, each in FUNCTIONS.items()}),
}

if __name__ == "__main__":
    for kind, build in BUILDERS.items():
        Path(sys.argv[1], f"{kind}.xlsx").write_bytes(build())
