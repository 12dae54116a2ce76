"""Reach the cell functions as Excel does: through xlwings' DLL, which starts Python as a COM server."""

import ctypes
import json
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from .python import DLLS

_DISPATCH = 9


class BridgeError(Exception):
    """A step failed. Its arguments are the step and the reason."""


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("unused", ctypes.c_ushort * 3), ("value", ctypes.c_void_p * 2))


def connect(dll_folder: str, command: str) -> Callable[..., Any]:
    """A function that takes a cell function's name and arguments."""
    try:
        com, client = import_module("pythoncom"), import_module("win32com.client.dynamic")
    except ImportError as error:
        raise BridgeError("pywin32", str(error)) from None
    paths = [Path(dll_folder, name) for name in DLLS]
    # Excel may need the other one, which a process of this size cannot load.
    if damaged := [path for path in paths if not (path.is_file() and path.read_bytes().startswith(b"MZ"))]:
        raise BridgeError("DLL", f"{damaged[0]} is missing or damaged")
    try:
        dll = vars(ctypes)["WinDLL"](str(paths[0 if sys.maxsize > 2**32 else 1]))
    except OSError as error:
        raise BridgeError("DLL", str(error)) from None
    result = _Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), 1) or result.kind != _DISPATCH:
        raise BridgeError("Connection", " ".join(ctypes.wstring_at(result.value[0]).split()))
    server = client.Dispatch(com.ObjectFromAddress(result.value[0], com.IID_IDispatch))
    return lambda name, *arguments: server.CallUDF("xlfuncs", name, arguments, None, None)


def probe(dll_folder: str, command: str) -> None:
    """Print what this Python would build, and either the paper's order quantity or the step that failed."""
    from .xlam import Stamp

    try:
        call = connect(dll_folder, command)
        answer = call("MINIMAX_Q", 600, 200, 20, 7, 0.985, ((20, 6, 0.4), (20, 6, 1.2), (16, 9, 5)), 0.5, 11)
    except BridgeError as error:
        answer = error.args
    print(json.dumps([Stamp.current(), answer]), flush=True)
