"""Installing the add-in in a Windows user's profile, and removing it."""

import contextlib
import locale
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from solver.base import InputError

from ..atomic import replacing
from . import doctor, xlam
from .adaptation import PROJECT
from .python import Python


@dataclass(frozen=True)
class Profile:
    home: Path
    app_data: Path
    #: The Windows code page, in which VBA starts Python.
    code_page: str

    @classmethod
    def current(cls) -> "Profile":
        if sys.platform == "win32":
            home = Path(os.environ.get("USERPROFILE") or Path.home())
            app_data = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
            return cls(home, app_data, locale.getencoding())
        raise InputError(
            "This add-in works only in Excel for Windows. On a Mac or in Excel on the web, use xlwings Lite: "
            "run `minimax addin lite mine.xlsx` for a workbook that has the functions."
        )

    @property
    def addin(self) -> Path:
        return self.app_data / "Microsoft" / "Excel" / "XLSTART" / f"{PROJECT}.xlam"

    @property
    def settings(self) -> Path:
        """xlwings' own settings, such as SHOW CONSOLE. The file is optional."""
        return self.home / f".{PROJECT}" / f"{PROJECT}.conf"

    def install(self) -> list[str]:
        """Try this Python as Excel will use it. Only if that works, build the add-in into XLSTART."""
        python = Python.running(self.code_page)
        checks = doctor.try_out(python, xlam.Stamp.current())
        if checks[-1].fix:
            raise InputError(f"The add-in would not work, so it was not installed. {checks[-1].failure}")
        content, upgrade = xlam.build(python), self.addin.exists()
        self.addin.parent.mkdir(parents=True, exist_ok=True)
        try:
            with replacing(self.addin) as file:
                file.write(content)
        except InputError as error:
            raise self._locked() if isinstance(error.__cause__, PermissionError) else error from None
        return [
            f"{'Upgraded' if upgrade else 'Installed'} {self.addin}",
            *map(str, checks),
            "Start Excel and type =MINIMAX_Q(600, 200, 20, 7, 98.5%, 28), which should give 138.2.",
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
