"""What each heuristic of the forecast and of buying is worth: python benchmarks/ablation.py FOLDER

Each is switched off in turn, and the first of these that holds is its reason to stay:

1. It moves the cost of following the order list by 0.5%, or the fill rate by 0.2 point, on some catalogue.
2. An order list from typed demand changes without it, and such results must stay as they were released.
3. A test of single order lines, as a buyer would judge them, fails without it.

One with no reason is printed as a target: it should be deleted. With --record, the page's table is written anew.
"""

import os
import re
import subprocess
import sys
from functools import cache

from common import ROOT, on_every_core
from figures import Page, command_line
from heuristics import HEURISTICS, switched_off, trials

LEAST_COST_CHANGE = 0.005
LEAST_FILL_RATE_CHANGE = 0.002
TABLE = "heuristics"
NO_REASON = "Nothing"
#: The tests of acceptable lines. The last is one that a released workbook checks for itself.
CASES = [
    *(f"tests/planning/{folder}" for folder in ("demand", "orders", "suppliers", "explain")),
    "tests/solver",
    "tests/test_promises.py::test_the_released_self_check_of_an_item_with_constant_sales_passes",
]
#: Runs pytest with the heuristics that are named on standard input switched off.
_PYTEST = """
import sys, pytest, heuristics
with heuristics.switched_off(sys.stdin.read().splitlines()):
    sys.exit(pytest.main(["-q", "-n0", "--tb=no", "-rf", "-p", "no:cacheprovider", *sys.argv[1:]]))
"""

_with_all_on = cache(trials.cost_and_fill_rate)
_typed_with_all_on = cache(trials.typed_lists)


def measured_reason(folder, name):
    """Return the first trial that a heuristic moves, or else whether typed demand needs it; or None."""
    kind, _ = HEURISTICS[name]
    for catalogue in trials.CATALOGUES[kind]:
        cost, fill_rate = _with_all_on(folder, kind, catalogue)
        with switched_off([name]):
            cost_without, fill_rate_without = trials.cost_and_fill_rate(folder, kind, catalogue)
        cost_change = cost_without / cost - 1
        fill_rate_change = fill_rate_without - fill_rate
        if abs(cost_change) >= LEAST_COST_CHANGE or abs(fill_rate_change) >= LEAST_FILL_RATE_CHANGE:
            trial = catalogue if kind == "sales" else f"{catalogue}, {kind}"
            return f"{trial}: cost {cost_change:+z.1%}, fill rate {100 * fill_rate_change:+z.1f}"
    lists = _typed_with_all_on(folder)
    with switched_off([name]):
        return None if trials.typed_lists(folder) == lists else "Lists from typed demand change"


def failing_tests(names, tests, *flags):
    """Return those of some tests that fail with some heuristics switched off."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "benchmarks")]), "COLUMNS": "0"}
    command = [sys.executable, "-c", _PYTEST, *flags, *tests]
    result = subprocess.run(command, cwd=ROOT, env=environment, input="\n".join(names), capture_output=True, text=True)
    if result.returncode not in (0, 1):
        raise SystemExit(f"Fault: the tests did not run.\n{result.stdout}{result.stderr}")
    return re.findall(r"^FAILED (.+?\.py::\w+(?:\[.*?\])?)(?: - |$)", result.stdout, re.MULTILINE)


def reasons_from_cases(names, cases):
    """Return the test that needs each of some heuristics, where one does.

    To save time, all are first switched off together, and each is then tried on the tests that this breaks. Since one
    can hide the loss of another, any that is still not needed is then tried on every test.
    """
    broken = [test for tests in on_every_core(failing_tests, [(names, [case]) for case in cases]) for test in tests]
    failures = dict.fromkeys(names, ())
    for tests in filter(None, (broken, cases)):
        left = [name for name in names if not failures[name]]
        failures.update(zip(left, on_every_core(failing_tests, [([name], tests, "-x") for name in left]), strict=True))
    test_names = {name: re.search(r"::(\w+)", tests[0])[1] for name, tests in failures.items() if tests}
    return {name: f"The case: {test.removeprefix('test_').replace('_', ' ')}" for name, test in test_names.items()}


def check_patches(folder):
    """Run one short trial with each kind's heuristics all switched off, which fails if a patch has lost its target."""
    for kind, catalogues in trials.CATALOGUES.items():
        with switched_off(name for name, (own_kind, _) in HEURISTICS.items() if own_kind == kind):
            print(kind, *trials.cost_and_fill_rate(folder, kind, catalogues[0]))
    trials.typed_lists(folder)


def main():
    arguments = command_line(__doc__).parse_args()
    page = Page()
    if not arguments.record and list(page.tables[TABLE]) != list(HEURISTICS):
        raise SystemExit(f"Fault: the page's table '{TABLE}' does not list these heuristics.")
    if arguments.tiny:
        check_patches(arguments.folder)
        return

    measured = on_every_core(measured_reason, [(arguments.folder, name) for name in HEURISTICS])
    reasons = dict(zip(HEURISTICS, measured, strict=True))
    reasons |= reasons_from_cases([name for name, reason in reasons.items() if reason is None], CASES)
    for name, reason in reasons.items():
        print(f"{name} | {reason}" if reason else f"Target not yet reached: nothing needs '{name}'.")
    if arguments.record:
        page.replace_rows(TABLE, [[name, reason or NO_REASON] for name, reason in reasons.items()])
        return
    had_a_reason = [name for name, row in page.tables[TABLE].items() if NO_REASON not in row.values()]
    if lost := [name for name in had_a_reason if not reasons[name]]:
        raise SystemExit(f"Step back: the page gives a reason that no longer holds for: {'; '.join(lost)}.")


if __name__ == "__main__":
    main()
