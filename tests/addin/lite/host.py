"""Runs a workbook's main.py, in Pyodide or in a clean Python, and answers calls of its functions in JSON."""

import importlib.util
import json
import sys
import traceback

import numpy
import xlwings  # noqa: F401

#: What the code touched outside itself. Loading a module of Python's own, or of NumPy's, does not count.
touched = []
namespace = {"__name__": "main"}


def _audit(event, arguments):
    is_a_module = event == "open" and any(part in str(arguments[0]) for part in (".py", ".so", ".zip"))
    if event.startswith(("open", "socket.", "subprocess.", "os.system")) and not is_a_module:
        touched.append(f"{event} {arguments[0]}")


def start(code):
    assert not any(map(importlib.util.find_spec, ("solver", "xlfuncs")))
    sys.addaudithook(_audit)
    exec(code, namespace)
    return [sys.platform, sys.version_info[:2], numpy.__version__]


def answer(request):
    name, *arguments = json.loads(request)
    try:
        if name in ("start", "touched"):
            return json.dumps({"value": start(*arguments) if name == "start" else touched})
        return json.dumps({"value": namespace[name](*arguments)}, allow_nan=False)
    except Exception as error:
        is_bad_input = any(each.__name__ == "InputError" for each in type(error).__mro__)
        return json.dumps({"refused": str(error)} if is_bad_input else {"error": traceback.format_exc()})


if sys.platform != "emscripten":
    for line in sys.stdin:
        print(answer(line), flush=True)
