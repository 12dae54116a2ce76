"""Files to double-click, for Windows and for Mac, that run a setup and open its order list.

Each finds the setup by its own name and place, so the folder can be moved or mailed. Neither runs a program from that
folder: Python gets -P, and Windows is told not to search it. If the run stops, the last list is not opened, so that it
cannot pass for a new one. A broken installation exits with 1, as a list with a failed item does, so --version is tried.
"""

import shlex
import sys
from pathlib import Path

_MARK = "Written by minimax setup."

_WINDOWS = """@echo off
rem {mark} Save the exports, then double-click this file.
setlocal
set "SETUP=%~dpn0.xlsx"
set "LIST=%~dpn0 orders.xlsx"
chcp 65001 >nul
set NoDefaultCurrentDirectoryInExePath=1
set "PYTHON={python}"
if not exist "%PYTHON%" goto installed
"%PYTHON%" -P -m xlfuncs --version >nul 2>&1
if errorlevel 1 goto installed
"%PYTHON%" -P -m xlfuncs orders "%SETUP%" -o "%LIST%"
goto ran
:installed
call minimax --version >nul 2>&1
if errorlevel 1 goto stopped
"%ComSpec%" /d /c minimax orders "%%SETUP%%" -o "%%LIST%%"
:ran
if errorlevel 2 goto stopped
if not exist "%LIST%" goto stopped
start "" "%LIST%"
pause
exit /b 0
:stopped
echo No new order list was written.
pause
exit /b 2
"""

_MAC = """#!/bin/sh
# {mark} Save the exports, then double-click this file.
name="$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)/$(basename -- "$0" .command)"
python={python}
stop() {{
  echo "No new order list was written."
  exit 2
}}
if "$python" -P -m xlfuncs --version >/dev/null 2>&1; then
  set -- "$python" -P -m xlfuncs
else
  set -- minimax
  minimax --version >/dev/null || stop
fi
"$@" orders "$name.xlsx" -o "$name orders.xlsx"
if [ $? -ge 2 ] || [ ! -e "$name orders.xlsx" ]; then stop; fi
if [ "$(uname)" = Darwin ]; then open "$name orders.xlsx"; else xdg-open "$name orders.xlsx" >/dev/null 2>&1; fi
exit 0
"""


def beside(setup: Path) -> dict[Path, bytes]:
    """Each launcher's path and content. A file of that name that we did not write is left alone."""
    on_windows = sys.platform == "win32"
    windows = _WINDOWS.format(mark=_MARK, python=sys.executable.replace("%", "%%") if on_windows else "none")
    mac = _MAC.format(mark=_MARK, python="false" if on_windows else shlex.quote(sys.executable))
    texts = {setup.with_suffix(".cmd"): windows.replace("\n", "\r\n"), setup.with_suffix(".command"): mac}
    return {
        path: text.encode() for path, text in texts.items() if not path.exists() or _MARK.encode() in path.read_bytes()
    }
