"""The two files that the add-in keeps in a Windows user's profile."""

import contextlib
import csv
import ctypes
import locale
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from solver.base import InputError

from ..atomic import replacing
from . import xlam
from .adaptation import PROJECT

_INTERPRETER = "INTERPRETER_WIN"


@dataclass(frozen=True)
class Profile:
    home: Path
    app_data: Path
    #: The Windows code page, in which VBA reads the settings file and starts Python.
    code_page: str
    interpreter: Path

    @classmethod
    def current(cls) -> "Profile":
        if sys.platform == "win32":
            home = Path(os.environ.get("USERPROFILE") or Path.home())
            app_data = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
            return cls(home, app_data, locale.getencoding(), Path(sys.executable))
        raise InputError(
            "This add-in works only in Excel for Windows. On a Mac or in Excel on the web, use xlwings Lite: "
            "run `minimax addin lite personal`. The policy template (`minimax template`) needs no add-in at all."
        )

    @property
    def addin(self) -> Path:
        return self.app_data / "Microsoft" / "Excel" / "XLSTART" / f"{PROJECT}.xlam"

    @property
    def settings(self) -> Path:
        return self.home / f".{PROJECT}" / f"{PROJECT}.conf"

    def _read_settings(self) -> dict[str, str]:
        lines = self.settings.read_text(self.code_page, "replace").splitlines() if self.settings.is_file() else []
        return {row[0].upper(): row[1] for row in csv.reader(lines) if len(row) == 2}

    def recorded_interpreter(self) -> Path | None:
        recorded = self._read_settings().get(_INTERPRETER)
        return Path(re.sub(r"%(\w+)%", lambda name: os.environ.get(name[1], name[0]), recorded)) if recorded else None

    def _interpreter_for_vba(self) -> str:
        """The interpreter's path in letters that the code page has, by its short 8.3 form if need be."""
        for path in (str(self.interpreter), _short_path(self.interpreter)):
            with contextlib.suppress(UnicodeEncodeError):
                return path.encode(self.code_page).decode(self.code_page)
        raise InputError(
            f"Excel cannot start {self.interpreter}, because its path has letters outside this computer's code page "
            f"({self.code_page}). Install Python and minimax-inventory in a plain folder, such as C:\\minimax."
        )

    def install(self) -> list[str]:
        """Build the add-in into XLSTART and record the interpreter. Other settings are kept."""
        settings = self._read_settings() | {_INTERPRETER: self._interpreter_for_vba()}
        content, upgrade = xlam.build(), self.addin.exists()
        for path in (self.addin, self.settings):
            path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with replacing(self.addin) as file:
                file.write(content)
        except InputError as error:
            raise self._locked() if isinstance(error.__cause__, PermissionError) else error from None
        with replacing(self.settings) as file:
            file.write(
                "".join(f'"{key}","{value}"\r\n' for key, value in settings.items()).encode(self.code_page, "replace")
            )
        return [
            f"{'Upgraded' if upgrade else 'Installed'} {self.addin}",
            f"It will use {self.interpreter}",
            "Start Excel and type =MINIMAX_Q(600, 200, 20, 7, 98.5%, 28), which should give 138.2.",
            "If it does not, run: minimax addin doctor",
        ]

    def uninstall(self) -> list[str]:
        present = [path for path in (self.addin, self.settings) if path.exists()]
        try:
            for path in present:
                path.unlink()
        except PermissionError:
            raise self._locked() from None
        with contextlib.suppress(OSError):  # the folder stays if the user has put something else in it
            self.settings.parent.rmdir()
        return [f"Removed {path}" for path in present] or ["The add-in is not installed."]

    def _locked(self) -> InputError:
        return InputError(
            f"Excel has {self.addin} open. Close every Excel window and run this again; nothing was changed."
        )


def _short_path(path: Path) -> str:
    if sys.platform == "win32":
        buffer = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, len(buffer)):
            return buffer.value
    return str(path)
