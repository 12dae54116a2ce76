"""The heuristics of the forecast and of buying, and the trials in which ``ablation.py`` switches each off.

The floor under a seasonal index, and that under an event's factor, are not among them. Sales are divided by both, so
neither can be switched off.
"""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from . import buying, forecast

#: For each heuristic's name: the kind of trial in which it can act, and the patches that switch it off.
HEURISTICS = {name: (kind, patches) for name, kind, patches in (*forecast.HEURISTICS, *buying.HEURISTICS)}


@contextmanager
def switched_off(names):
    """Switch some heuristics off for a while."""
    with ExitStack() as stack:
        for name in names:
            _, patches = HEURISTICS[name]
            for target, neutral in patches.items():
                stack.enter_context(patch(target, neutral))
        yield
