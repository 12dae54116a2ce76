"""The changes to xlwings' own VBA: it starts the installed Python, whatever an opened workbook or its folder says."""

import ast
import hashlib
import re
from importlib.resources import files

import xlwings

from solver.base import InputError

PROJECT = "minimax"
CHECKED_VERSION = "0.37.8"
NOT_INSTALLED = "Python is not set up for this add-in. Close Excel and run: minimax addin install"

#: Digests of the xlwings code that these changes and our wrappers were checked against.
_FINGERPRINTS = {
    "XLPy": "9bba7d1d7d56",
    "XLPyCommand": "52fd0dca15ed",
    "XLPyLoadDLL": "dd2392825f55",
    "GetConfig": "553b758d1cee",
    "GetConfigFilePath": "b1803ead43bc",
    "GetConfigFromFile": "a70ebb886620",
    "generate_vba_wrapper": "2bae8d272466",
}

#: Any procedure of an add-in can be called from a cell. These run commands or touch files, and we need none of them.
_REMOVED = (
    "RunPython RunFrozenPython ExecuteMac ExecuteWindows CleanUp ShowError ReadFile KillFileOnMac SaveConfigToFile "
    "ImportPythonUDFs ImportPythonUDFsBase ImportPythonUDFsToAddin ImportXlwingsUdfsModule"
)

#: A pattern, what replaces it, and how often it must occur.
_CHANGES = (
    (r'(PROJECT_NAME As String = )"myaddin"', rf'\1"{PROJECT}"', 1),
    # Settings come from the user's own file only, never from a sheet or from a file beside the workbook.
    (r'(Function GetConfig\(.*Optional source As String = )""', r'\1"user"', 1),
    # No folder is added to sys.path. With one more semicolon, the current folder would be.
    (r"PYTHONPATH = AddExcelDir & .*", 'PYTHONPATH = "false;;;;;"', 1),
    # -P keeps the current folder, which may be the workbook's, off sys.path.
    (r'" -B -c ', '" -B -P -c ', 1),
    (r'(import sys, os;" & )(LicenseKeyEnvString & "import xlwings.utils)', r"\1MinimaxPrelude() & \2", 1),
    # Windows looks for a bare program name in the current folder first.
    (r'= "cmd\.exe " &', '= Environ("ComSpec") & " " &', 2),
    # Under /K the shell outlives a Python that failed, and the DLL waits two minutes for it.
    (r'" /K "', '" /C "', 2),
    # What install found comes first. VBA cannot open a settings file whose path is outside the ANSI code page.
    (
        r'PYTHON_WIN = GetConfig\("INTERPRETER_WIN", ""\)',
        r'PYTHON_WIN = MinimaxProgram(): If PYTHON_WIN = "" Then \g<0>',
        2,
    ),
    (r"Private Sub XLPyLoadDLL\(\)\n", r"\g<0>    If MinimaxLoaded(XLPyDLLName) Then Exit Sub\n", 1),
    (
        r"' Legacy\n\s*PYTHON_WIN = GetConfig\(\"INTERPRETER\", \"pythonw\"\)",
        f'Err.Raise 1000, Description:="{NOT_INSTALLED}"',
        2,
    ),
)
SUMMARY = repr((_REMOVED, _CHANGES))


def _changed(what: str) -> InputError:
    return InputError(
        f"xlwings {xlwings.__version__} has changed {what}, which the add-in adapts, so it was not built. "
        f'Upgrade minimax-inventory, or run: pip install "xlwings=={CHECKED_VERSION}"'
    )


def _procedure(name: str) -> str:
    return rf"(?ms)^(?:Public |Private )?(Sub|Function) {name}\(.*?^End \1\n"


def fingerprints(source: str) -> dict[str, str]:
    """A digest of each piece of xlwings that we depend on, blind to comment lines and layout."""
    udfs = files("xlwings").joinpath("udfs.py").read_text("utf-8")
    python = {
        node.name: ast.get_source_segment(udfs, node) or ""
        for node in ast.parse(udfs).body
        if isinstance(node, ast.FunctionDef)
    }
    found = {}
    for name in _FINGERPRINTS:
        code = match[0] if (match := re.search(_procedure(name), source)) else python.get(name, "")
        code = re.sub(r"^\s*'.*$" if match else r"^\s*# .*$", "", code, flags=re.MULTILINE)
        found[name] = hashlib.sha256("".join(code.split()).encode()).hexdigest()[:12]
    return found


def adapt(source: str) -> str:
    """xlwings' VBA module, with our changes. Stops if it is not the code that they were written for."""
    source = source.replace("\r\n", "\n")
    for name, digest in fingerprints(source).items():
        if digest != _FINGERPRINTS[name]:
            raise _changed(name)
    removals = [(_procedure(name), "", 1) for name in _REMOVED.split()]
    for pattern, replacement, expected in (*removals, *_CHANGES):
        source, count = re.subn(pattern, replacement, source)
        if count != expected:
            raise _changed(f"the code matching {pattern}")
    return source
