"""Build the Windows add-in from the template of the installed xlwings, whose VBA names one DLL version."""

import hashlib
import re
import tempfile
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import xlwings
from pyopenvba import ExcelFile

from . import adaptation, wrappers

FUNCTIONS_MODULE = "minimax_functions"


class Stamp(NamedTuple):
    """What an add-in was built from. The digest of the wrappers tells two builds of one release apart."""

    release: str
    wrappers: str
    xlwings: str

    @classmethod
    def current(cls) -> "Stamp":
        digest = hashlib.sha256((wrappers.functions_module() + wrappers.help_module()).encode()).hexdigest()[:12]
        return cls(version("minimax-inventory"), digest, xlwings.__version__)

    @classmethod
    def of(cls, path: Path) -> "Stamp | None":
        """The stamp inside an add-in; None if the file is missing, damaged or not ours."""
        try:
            with ExcelFile(path) as addin:
                found = re.search(r"^' Built from: (\S+) (\S+) (\S+)", addin.get_module(FUNCTIONS_MODULE), re.MULTILINE)
        except Exception:
            return None
        return cls(*found.groups()) if found else None


def build() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "minimax.xlam")
        path.write_bytes(files("xlwings").joinpath("quickstart_addin.xlam").read_bytes())
        with ExcelFile(path) as addin:
            project = addin.vba_project()
            addin.set_module("xlwings", _lines(adaptation.adapt(addin.get_module("xlwings"))))
            addin.set_module("ThisWorkbook", addin.get_module("ThisWorkbook") + _lines(wrappers.WORKBOOK_EVENTS))
            project.delete_module("Module1")
            stamp = f"' Built from: {' '.join(Stamp.current())}\n"
            project.add_module(FUNCTIONS_MODULE, _lines(stamp + wrappers.functions_module()))
            project.add_module("minimax_help", _lines(wrappers.help_module()))
            addin.save()
        return path.read_bytes()


def _lines(source: str) -> str:
    return source.replace("\n", "\r\n")
