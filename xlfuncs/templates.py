"""The templates by kind. ``python -m xlfuncs.templates FOLDER`` rebuilds them all."""

import sys
from collections.abc import Callable
from pathlib import Path

from .functions.registry import FUNCTIONS
from .workbooks.templates import buying, catalogue, example, functions, lambdas, policy
from .workbooks.templates.catalogue import content

_CALLS = {name: each.call for name, each in FUNCTIONS.items()}
BUILDERS: dict[str, Callable[[], bytes]] = {
    "policy": lambda: policy.build(example.ITEM, example.COMPONENTS),
    "catalogue": lambda: catalogue.build(content.of_example()),
    "buying": lambda: buying.build(_CALLS["MINIMAX_ORDERS"]),
    "functions": lambda: functions.build(_CALLS),
    "lambda": lambda: lambdas.build(_CALLS),
}

if __name__ == "__main__":
    for kind, build in BUILDERS.items():
        Path(sys.argv[1], f"{kind}.xlsx").write_bytes(build())
