"""Build the Windows add-in from the template of the installed xlwings, whose VBA names one DLL version."""

import hashlib
import io
import json
import re
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import xlwings
from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import compress, decompress

from .. import __version__
from . import adaptation, wrappers
from .python import Python

FUNCTIONS_MODULE = "minimax_functions"


class Stamp(NamedTuple):
    """What an add-in was built from. The digest of the wrappers tells two builds of one release apart."""

    release: str
    wrappers: str
    xlwings: str

    @classmethod
    def current(cls) -> "Stamp":
        digest = hashlib.sha256(
            (wrappers.functions_module() + wrappers.help_module() + adaptation.SUMMARY).encode()
        ).hexdigest()[:12]
        return cls(__version__, digest, xlwings.__version__)


def read(path: Path) -> tuple[Stamp | None, Python | None]:
    """What an add-in was built from and for; neither if the file is missing, damaged or not ours."""
    try:
        with ExcelFile(path) as addin:
            source = addin.get_module(FUNCTIONS_MODULE)
    except Exception:
        return None, None
    stamp, python = (re.search(rf"(?m)^' Built {word}: (.*)", source) for word in ("from", "for"))
    return Stamp(*stamp[1].split()) if stamp else None, Python(*json.loads(python[1])) if python else None


def build(python: Python | None = None) -> bytes:
    """Without ``python``, the add-in takes INTERPRETER_WIN from the user's settings file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "minimax.xlam")
        path.write_bytes(files("xlwings").joinpath("quickstart_addin.xlam").read_bytes())
        with ExcelFile(path) as addin:
            project = addin.vba_project()
            addin.set_module("xlwings", _lines(adaptation.adapt(addin.get_module("xlwings"))))
            addin.set_module("ThisWorkbook", addin.get_module("ThisWorkbook") + _lines(wrappers.WORKBOOK_EVENTS))
            project.delete_module("Module1")
            stamp = f"' Built from: {' '.join(Stamp.current())}\n"
            stamp += f"' Built for: {json.dumps(python)}\n" if python else ""
            project.add_module("minimax_python", _lines(wrappers.python_module(python or Python("", ""))))
            project.add_module(FUNCTIONS_MODULE, _lines(stamp + wrappers.functions_module()))
            project.add_module("minimax_help", _lines(wrappers.help_module()))
            addin.save()
        return _renamed(path)


def _renamed(path: Path) -> bytes:
    """The file with our name for its VBA project. The two names are as long as each other, so no offset moves."""
    old, new = b"MyAddin", adaptation.PROJECT.capitalize().encode()
    with ZipFile(path) as source, ZipFile(file := io.BytesIO(), "w") as copy:
        for part in source.infolist():
            content = source.read(part)
            if part.filename == "xl/vbaProject.bin":
                streams = CFB.from_bytes(content)
                directory = decompress(streams.get_stream_in_storage("VBA", "dir"))
                streams.write_stream_in_storage("VBA", "dir", compress(directory.replace(old, new, 1)))
                streams.write_stream("PROJECT", _without_gap(streams.get_stream("PROJECT")).replace(old, new))
                content = streams.to_bytes()
            copy.writestr(part, content)
    return file.getvalue()


def _without_gap(project: bytes) -> bytes:
    """pyOpenVBA lists new modules after a blank line, which the format's grammar does not allow inside a section."""
    head, section, windows = project.partition(b"[Workspace]")
    return head + section + windows.replace(b"\r\n\r\n", b"\r\n")


def _lines(source: str) -> str:
    return source.replace("\n", "\r\n")
