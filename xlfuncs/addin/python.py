"""The Python that the add-in starts: where it and xlwings' DLLs are, and how to name it to Windows and to the user."""

import ctypes
import os
import re
import sys
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import xlwings

from solver.base import InputError

DLLS = tuple(f"xlwings{bits}-{xlwings.__version__}.dll" for bits in (64, 32))
_OTHER_PYTHON = 'Install the "Windows installer (64-bit)" from python.org, and install minimax-inventory with that.'
#: The DLL passes the environment on in the ANSI code page, which turns a profile folder's other letters into "?".
#: This puts them back, and finds the packages that pip installed there.
_RESTORE_PROFILE = (
    "import site;lost=os.environ['USERPROFILE'];home=bytes.fromhex('{}').decode();"
    "os.environ.update((k,v.replace(lost,home)) for k,v in list(os.environ.items()) if lost in v);"
    "site.ENABLE_USER_SITE and site.addsitedir(site.getusersitepackages().replace(lost,home));"
)


class Python(NamedTuple):
    """What an installed add-in carries. ``program`` is in the ANSI code page, and runs ``prelude`` first."""

    program: str
    dll_folder: str
    prelude: str = ""

    @classmethod
    def running(cls, code_page: str) -> "Python":
        if any("windowsapps" in path.lower() for path in (sys.executable, sys.base_prefix)):
            raise InputError(
                f"Excel cannot use Python from the Microsoft Store, which hides its files. {_OTHER_PYTHON}"
            )
        home = os.environ.get("USERPROFILE", "")
        prelude = "" if _fits(code_page, home) else _RESTORE_PROFILE.format(home.encode().hex())
        return cls(_spelt_in(code_page, sys.executable), str(_dll_folder()), prelude)

    @property
    def path(self) -> Path:
        return Path(self.program)

    @property
    def server_command(self) -> str:
        """What the add-in's XLPyCommand gives."""
        code = r"import xlwings.utils;xlwings.utils.prepare_sys_path(\"false;;;;;\");import xlwings; xlwings.serve"
        shell = os.environ.get("COMSPEC", "cmd.exe")
        return f"""{shell}  /C ""{self.program}" -B -P -c "import sys, os;{self.prelude}{code}('$(CLSID)')\"\""""


def pip_command(python: Path, arguments: str) -> str:
    """A command that pastes into Command Prompt and PowerShell alike; PowerShell will not run a quoted program."""
    program = str(python) if re.fullmatch(r"[\w:\\/.~-]+", str(python)) else f'cmd /c call "{python}"'
    return f"{program} -m pip install {arguments}"


def _dll_folder() -> Path:
    """pip records where it put the DLLs. Other installers put them beside Python, or one folder up."""
    recorded = [Path(file.locate()).resolve().parent for file in metadata.files("xlwings") or () if file.name in DLLS]
    for folder in (*recorded, *Path(sys.executable).parents[:2]):
        if all((folder / name).is_file() for name in DLLS):
            return folder
    reinstall = pip_command(Path(sys.executable), f"--force-reinstall --no-deps xlwings=={xlwings.__version__}")
    raise InputError(
        f"This Python has no {DLLS[0]}, through which Excel reaches it. xlwings has none for ARM64 or 32-bit Python. "
        f"{_OTHER_PYTHON} If this is that Python, run: {reinstall}"
    )


def _fits(code_page: str, text: str) -> bool:
    return text.encode(code_page, "replace").decode(code_page) == text


def _spelt_in(code_page: str, path: str) -> str:
    """The DLL takes its command in the ANSI code page. Most drives give every file a short name in plain letters."""
    for spelling in (path, _short(path)):
        if _fits(code_page, spelling):
            return spelling
    raise InputError(
        f"Excel cannot start {path}, because its path has letters outside this computer's code page ({code_page}). "
        "Install Python and minimax-inventory in a plain folder, such as C:\\minimax."
    )


def _short(path: str) -> str:
    if sys.platform == "win32":
        buffer = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(path, buffer, len(buffer)):
            return buffer.value
    return path
