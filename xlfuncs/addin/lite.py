"""The cell functions as a Personal Modules folder for xlwings Lite, made from the installed source."""

import subprocess
import sys
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from solver.base import InputError

from ..atomic import replacing
from ..functions.registry import CONVERSION, FUNCTIONS, CellFunction

MODULE = "minimax_functions.py"
REQUIREMENTS = ("xlwings", "numpy")
_MARK = '"""Written by `minimax addin lite`. Run that again to upgrade; changes made here will be lost."""\n'
PACKAGES = ("solver", "xlfuncs")
#: Run in a fresh interpreter: the file of every module that the cell functions load.
_LOADED = f"""
import sys, xlfuncs.functions.lite
for name, module in sys.modules.items():
    if name.partition(".")[0] in {PACKAGES}:
        print(name.replace(".", "/") + ("/__init__.py" if hasattr(module, "__path__") else ".py"))
"""


def definitions(call: str) -> str:
    """Return the source of every function. Each passes its name and its arguments to the function named ``call``."""
    return "\n\n".join(_definition(function, call) for function in FUNCTIONS.values())


def _definition(function: CellFunction, call: str) -> str:
    """A function in the plain form that Lite's documentation shows."""
    options = ", ".join(f"{key}={value!r}" for key, value in CONVERSION.items())
    parameters = ", ".join(each.name + "=None" * each.optional for each in function.arguments)
    return "\n".join(
        [
            "@func",
            *(f"@arg({each.name!r}, doc={each.help!r}, {options})" for each in function.arguments),
            f"def {function.name}({parameters}):",
            f"    {function.summary!r}",
            f"    return {call}({function.name!r}, {', '.join(each.name for each in function.arguments)})\n",
        ]
    )


def _contents() -> Iterator[tuple[str, bytes]]:
    imports = f"{_MARK}\nfrom xlwings import arg, func\n\nfrom xlfuncs.functions import lite as _lite\n"
    yield MODULE, f"{imports}\n\n{definitions('_lite.call')}".encode()
    yield from modules()


def modules() -> Iterator[tuple[str, bytes]]:
    """Yield the path and the source of each of our modules that the cell functions need."""
    # The real xlfuncs/__init__.py would register every function a second time.
    yield "xlfuncs/__init__.py", _MARK.encode()
    loaded = subprocess.run([sys.executable, "-P", "-c", _LOADED], capture_output=True, text=True, check=True).stdout
    for name in sorted(set(loaded.split()) - {"xlfuncs/__init__.py"}):
        package, *path = name.split("/")
        yield name, files(package).joinpath(*path).read_bytes()


def write(folder: Path) -> list[str]:
    """Write or upgrade our files. Other modules in the folder are left alone."""
    ours = (folder / MODULE).is_file() and (folder / MODULE).read_bytes().startswith(_MARK.encode())
    if not ours and (taken := [name for name in (MODULE, *PACKAGES) if (folder / name).exists()]):
        raise InputError(f"{folder} already has a {taken[0]} that this command did not write; choose another folder.")
    contents = dict(_contents())
    listed = folder / "requirements.txt"
    lines = listed.read_bytes().splitlines() if listed.is_file() else []
    lines += [name.encode() for name in REQUIREMENTS if not any(line.startswith(name.encode()) for line in lines)]
    for name, content in (contents | {listed.name: b"\n".join([*lines, b""])}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / name) as file:
            file.write(content)
    for package in PACKAGES:
        for stale in {*(folder / package).rglob("*.py")} - {folder / name for name in contents}:
            stale.unlink()
    return [
        f"Wrote {len(FUNCTIONS)} functions to {folder}",
        *(
            []
            if folder.resolve().name == "personal"
            else ["0. Rename the folder to personal, which xlwings Lite expects."]
        ),
        "Once, and again if the Office cache is cleared:",
        "1. In Excel, add xlwings Lite from the add-in store, and open it.",
        "2. Under Menu > Files > Import/Export, drop the folder.",
        "In each workbook:",
        "3. Open xlwings Lite. On the requirements.txt tab, make sure that numpy is listed.",
        "4. Choose Menu > Restart, then type =MINIMAX_Q(600, 200, 20, 7, 98.5%, 28), which should give 138.2.",
        "5. Formulas that were written without Lite will show #NAME?. Enter each again, with F2 and then Enter.",
    ]
