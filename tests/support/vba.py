"""Reading an add-in's VBA back, and running the part of it that makes Python's command line."""

import re

from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import ExcelApplication


def modules_of(path):
    parser = VBA_Parser(str(path))
    found = {name.rpartition(".")[0]: code.replace("\r\n", "\n") for _, _, name, code in parser.extract_macros()}
    parser.close()
    return {name: re.sub(r"(?m)^Attribute .*\n", "", code) for name, code in found.items()}


def procedure(source, name):
    return re.search(rf"(?ms)^(?:Private )?(Sub|Function) {name}\(.*?^End \1\n", source)[0]


def command_of(modules, shell, settings=""):
    """``settings`` is the interpreter that the user's settings file names."""
    app = ExcelApplication()
    app.add_workbook()
    code = f"""#Const App = "Microsoft Excel"
    Function GetConfig(key, Optional default = "")
        GetConfig = IIf(key = "INTERPRETER_WIN", "{settings}", default)
    End Function
    """
    code += "".join(procedure(modules["minimax_python"], name) for name in ("MinimaxProgram", "MinimaxPrelude"))
    code += procedure(modules["xlwings"], "XLPyCommand")
    app.add_module(code.replace('Environ("ComSpec")', f'"{shell}"'), name="M")
    return app.run("XLPyCommand")
