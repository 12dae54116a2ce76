"""Check an installation the way Excel will use it, and name the fix for each failure."""

import json
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

from .profile import Profile
from .xlam import Stamp

REINSTALL = "close Excel and run: minimax addin install"

#: Run by the recorded interpreter: what it would build, and the paper's order quantity.
_PROBE = """\
import json, xlfuncs
from xlfuncs.addin.xlam import Stamp
parts = [(20, 6, 0.4), (20, 6, 1.2), (16, 9, 5)]
print(json.dumps([Stamp.current(), xlfuncs.MINIMAX_Q(600, 200, 20, 7, 0.985, parts, 0.5, 11)]))
"""
_EXPECTED = 142.0564


class Check(NamedTuple):
    check: str
    detail: str
    fix: str | None = None

    def __str__(self) -> str:
        return (
            f"OK    {self.check}: {self.detail}"
            if self.fix is None
            else f"FAIL  {self.check}: {self.detail}. Fix: {self.fix}"
        )


def _probe(interpreter: Path) -> tuple[Stamp, Any] | str:
    """The probe's answer, or the last line of what went wrong."""
    try:
        run = subprocess.run(
            [interpreter, "-B", "-P", "-c", _PROBE], capture_output=True, text=True, errors="replace", timeout=120
        )
        if run.returncode:
            return (run.stderr.strip().splitlines() or [f"exit code {run.returncode}"])[-1]
        stamp, quantity = json.loads(run.stdout.splitlines()[-1])
        return Stamp(*stamp), quantity
    except (OSError, ValueError, TypeError, IndexError, subprocess.TimeoutExpired) as error:
        return str(error)


def examine(profile: Profile) -> list[Check]:
    built, interpreter = Stamp.of(profile.addin), profile.recorded_interpreter()
    absent = Check("Add-in version", f"{profile.addin} is missing or damaged", REINSTALL)
    if interpreter is None or not interpreter.is_file():
        why = f"{interpreter} does not exist" if interpreter else f"none is recorded in {profile.settings}"
        return [Check("Interpreter", why, REINSTALL), *([] if built else [absent])]
    answer = _probe(interpreter)
    repair = f'install minimax-inventory again with "{interpreter}" -m pip install --force-reinstall, then {REINSTALL}'
    if isinstance(answer, str):
        return [
            Check("Interpreter", f"{interpreter} cannot run the functions ({answer})", repair),
            *([] if built else [absent]),
        ]
    wanted, quantity = answer
    right = isinstance(quantity, float) and abs(quantity - _EXPECTED) < 1e-3
    current = built is not None and built[:2] == wanted[:2]
    version = (
        Check("Add-in version", wanted.release)
        if current
        else Check("Add-in version", f"it was built by another version than the installed {wanted.release}", REINSTALL)
    )
    return [
        Check("Interpreter", str(interpreter)),
        _dll(interpreter, (built or wanted).xlwings, wanted.xlwings),
        version if built else absent,
        Check(
            "Sample calculation",
            f"the paper's order quantity is {quantity}, expected {_EXPECTED}",
            None if right else repair,
        ),
    ]


def _dll(interpreter: Path, needed: str, installed: str) -> Check:
    """The add-in loads the DLL of the xlwings that built it, from the interpreter's folder or the one above."""
    if needed != installed:
        return Check("DLL version", f"the add-in needs xlwings {needed}, but {installed} is installed", REINSTALL)
    for name in (f"xlwings64-{needed}.dll", f"xlwings32-{needed}.dll"):
        if not any((folder / name).is_file() for folder in interpreter.parents[:2]):
            fix = f'"{interpreter}" -m pip install --force-reinstall --no-deps --no-user xlwings=={needed}'
            return Check("DLL version", f"{name} is not in {interpreter.parent} or the folder above", fix)
    return Check("DLL version", needed)
