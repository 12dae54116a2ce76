"""Runs xlwings' real Windows converter on any system, with only the Windows libraries mocked.

It changes global state, so it runs as a process of its own: pickled requests in, pickled answers out.
"""

import ctypes
import datetime as dt
import io
import pickle
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

OMITTED = -2147352572


class Range:
    """What xlwings asks of an Excel range."""

    def __init__(self, rows):
        self.Value = rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))
        self.Rows, self.Columns = SimpleNamespace(Count=len(rows)), SimpleNamespace(Count=len(rows[0]))
        self.Row = self.Column = 1
        self.Worksheet, self._oleobj_ = MagicMock(), MagicMock()
        self._oleobj_.GetTypeInfo().GetTypeAttr().iid = "{00020846-0000-0000-C000-000000000046}"


def start():
    import xlwings

    names = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com"
    for name in (
        *names.split(),
        *(f"win32com.{part}" for part in ("client", "server", "server.util", "server.policy", "server.dispatcher")),
    ):
        sys.modules[name] = MagicMock()
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])
    sys.modules["pywintypes"].TimeType = type("TimeType", (dt.datetime,), {})
    sys.modules["pywintypes"].IID = str
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    sys.modules["win32com.server.util"].unwrap.side_effect = ValueError
    with patch.multiple(ctypes, create=True, oledll=MagicMock(), windll=MagicMock(), PyDLL=MagicMock()):
        from xlwings import _xlwindows
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.engines.active = xlwings.engines["excel"]
    from xlwings import com_server, udfs

    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    return com_server.XLPython(), udfs


def serve():
    server, udfs = start()
    import xlfuncs

    def answer(name, arguments):
        if name == "wrappers":
            udfs.generate_vba_wrapper("xlfuncs", xlfuncs, text := io.StringIO(), SimpleNamespace(Name="minimax.xlam"))
            return text.getvalue()
        if name == "declarations":
            return {name: vars(xlfuncs)[name].__xlfunc__ for name in xlfuncs.__all__}
        passed = [Range(each) if isinstance(each, list) else OMITTED if each is ... else each for each in arguments]
        passed += [OMITTED] * (len(getattr(xlfuncs, name).__xlfunc__["args"]) - len(passed))
        return server.CallUDF("xlfuncs", name, passed, None, Range([[None]]))

    while sys.stdin.buffer.peek(1):
        try:
            result = answer(*pickle.load(sys.stdin.buffer))
        except Exception as error:
            result = error
        pickle.dump(result, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
