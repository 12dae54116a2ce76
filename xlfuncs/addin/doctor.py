"""Check an installation the way Excel will use it, and name the fix for each failure."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from . import xlam
from .python import Python, pip_command
from .xlam import Stamp

REINSTALL = "close Excel and run: minimax addin install"
_PROBE = "import sys; from xlfuncs.addin.bridge import probe; probe(*sys.argv[1:])"
_EXPECTED = 142.0564


class Check(NamedTuple):
    check: str
    detail: str
    fix: str | None = None

    @property
    def failure(self) -> str:
        """What is wrong, and how to fix it."""
        return f"{self.check}: {self.detail.rstrip('.')}. Fix: {self.fix}"

    def __str__(self) -> str:
        return f"OK    {self.check}: {self.detail}" if self.fix is None else f"FAIL  {self.failure}"


def _probe(python: Python) -> tuple[Stamp, Any] | str:
    """The probe's answer, or the last line of what went wrong."""
    command = [str(python.path), "-B", "-P", "-c", _PROBE, python.dll_folder, python.server_command]
    with tempfile.TemporaryFile() as output:  # not a pipe, which a server that outlives the probe would hold open
        try:
            run = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, timeout=150)
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        output.seek(0)
        lines = output.read().decode(errors="replace").strip().splitlines() or [f"exit code {run.returncode}"]
    answers = [json.loads(line) for line in lines if line.startswith('[["')]
    return (Stamp(*answers[0][0]), answers[0][1]) if answers else lines[-1]


def try_out(python: Python, built: Stamp) -> list[Check]:
    """Would an add-in with this stamp work with this Python?"""
    if not python.path.is_file():
        return [Check("Interpreter", f"{python.path} does not exist", REINSTALL)]
    found = _probe(python)
    repair = f"repeat the command that installed minimax-inventory, with --force-reinstall; then {REINSTALL}"
    if isinstance(found, str):
        return [Check("Interpreter", f"{python.path} cannot run the functions ({found})", repair)]
    (wanted, answer), interpreter = found, Check("Interpreter", str(python.path))
    if built != wanted:
        detail = f"it was not built by the installed {wanted.release} with xlwings {wanted.xlwings}"
        return [interpreter, Check("Add-in version", detail, REINSTALL)]
    checks = [interpreter, Check("Add-in version", wanted.release)]
    if isinstance(answer, list):
        step, reason = answer
        package = {"pywin32": "pywin32", "DLL": f"xlwings=={wanted.xlwings}"}.get(step)
        fix = pip_command(python.path, f"--force-reinstall --no-deps {package}") if package else repair
        return [*checks, Check(step, reason, fix)]
    is_right = isinstance(answer, float) and abs(answer - _EXPECTED) < 1e-3
    detail = f"the paper's order quantity is {round(answer, 4) if is_right else answer}, expected {_EXPECTED}"
    return [
        *checks,
        Check("DLL", f"loaded from {python.dll_folder}, and it started Python"),
        Check("Sample calculation", detail, None if is_right else repair),
    ]


def examine(addin: Path) -> list[Check]:
    built, python = xlam.read(addin)
    if built is None:
        return [Check("Add-in version", f"{addin} is missing or damaged", REINSTALL)]
    if python is None:
        return [Check("Add-in version", f"{addin} was not put there by this release's install command", REINSTALL)]
    return try_out(python, built)
