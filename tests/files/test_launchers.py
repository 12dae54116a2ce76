"""The files beside a setup that a user double-clicks."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from setups import TRUTH, sheet


def moved(tmp_path):
    folder = tmp_path / "Zoë's achats & stock"
    folder.mkdir()
    for path in [*tmp_path.glob("buying.*"), *tmp_path.glob("*.csv")]:
        shutil.move(path, folder)
    return folder


@pytest.mark.skipif(os.name == "nt", reason="needs sh")
def test_the_mac_launcher_under_sh(settled, tmp_path):
    folder = moved(tmp_path)
    (folder / "xlfuncs.py").write_text("raise SystemExit('a program beside the setup was run')")
    for name in ("open", "xdg-open"):
        Path(name).write_text(f'#!/bin/sh\necho "$1" >"{tmp_path}/opened"\n')
        Path(name).chmod(0o755)

    def launch():
        path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        return subprocess.run(
            [folder / "buying.command"], cwd=folder, env=os.environ | path, capture_output=True, text=True
        )

    assert launch().returncode == 0
    assert Path("opened").read_text().strip() == str(folder / "buying orders.xlsx")
    assert {row["SKU"] for row in sheet("Today", folder / "buying orders.xlsx")} == set(TRUTH)
    Path("opened").unlink()
    (folder / "stock.csv").unlink()
    assert (failed := launch()).returncode == 2 and "stock.csv" in failed.stderr and not Path("opened").exists()


@pytest.mark.system
@pytest.mark.parametrize(
    "stand_in, code",
    [
        ("@if %1%3==orders-o copy /y %2 %4 >nul", 0),
        ("@if %1==orders exit /b 2", 2),
        ("@exit /b 1", 2),
    ],
    ids=["written", "stopped", "broken"],
)
def test_the_windows_launcher_under_wine(settled, tmp_path, stand_in, code):
    """Our file readers do not load under Wine, so a stand-in for minimax copies its input to its output."""
    folder = moved(tmp_path)
    Path("bin").mkdir()
    Path("bin/minimax.bat").write_text(f"{stand_in}\r\n@exit /b 0\r\n")
    (folder / "buying orders.xlsx").write_text("last week")
    wine = {"WINEPREFIX": str(tmp_path / "prefix"), "WINEPATH": f"Z:{tmp_path}/bin", "LC_ALL": "C.UTF-8"}
    wine |= {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=", "DISPLAY": ""}
    command = ["wine", "cmd", "/c", "buying.cmd"]
    done = subprocess.run(command, cwd=folder, env=os.environ | wine, input=b"\n", capture_output=True, timeout=300)
    assert (done.returncode, b"No new order list" in done.stdout) == (code, bool(code)), done.stdout
    assert (folder / "buying orders.xlsx").read_bytes() == (
        b"last week" if code else (folder / "buying.xlsx").read_bytes()
    )
