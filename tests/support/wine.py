"""A Windows machine under Wine, on which to run Python and call the add-in's server."""

import ast
import os
import subprocess

from vba import command_of, modules_of

from xlfuncs.addin import xlam

PROGRAM = "C:\\Python & tools\\python.exe"

#: Run on Windows. Prints how long the DLL took, and what each call gave.
CALLER = """
import ast, sys, time
import pythoncom
from win32com.client import VARIANT
from xlfuncs.addin.bridge import connect

def passed(value):
    if isinstance(value, (list, tuple)):
        return tuple(map(passed, value))
    if value == -2147352572:
        return VARIANT(pythoncom.VT_ERROR, value)
    # pywin32 can send no other VT_ERROR than "omitted". Each reaches the server as its code, so send the code.
    return -2146826246 if value == "#N/A" else value

folder, command, calls = ast.literal_eval(sys.stdin.read())
start, results = time.monotonic(), []
try:
    call = connect(folder, command)
except Exception as error:
    results, calls = str(error), []
seconds = time.monotonic() - start
for each in calls:
    try:
        results.append(call(*map(passed, each)))
    except pythoncom.com_error as error:
        results.append("raised " + error.excepinfo[2])
print(ascii((seconds, results)))
"""


class Windows:
    def __init__(self, folder):
        self.folder, self.drive = folder, folder / "prefix" / "drive_c"
        self.environment = os.environ | {
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=",
            "LC_ALL": "C.UTF-8",
            "PYTHONUTF8": "1",
        }
        self.program, self.profile = PROGRAM, "C:\\Users\\Zoe"

    def local(self, path):
        return self.drive / path[3:].replace("\\", "/").replace("Users/", "users/")

    def run(self, *command, given=""):
        pipes = {"input": given.encode(), "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        run = subprocess.run(["wine", *command], env=self.environment, cwd=self.folder, timeout=400, **pipes)
        return run.returncode, " ".join(run.stdout.decode(errors="replace").split())

    def python(self, *arguments, given=""):
        """Wine sets the profile's variables itself, so a first Python changes them for the second."""
        variables = {"USERPROFILE": self.profile, "APPDATA": f"{self.profile}\\AppData\\Roaming"}
        code = f"import os, subprocess, sys; os.environ.update({variables!a}); sys.exit(subprocess.call(sys.argv[1:]))"
        return self.run(PROGRAM, "-S", "-c", code, self.program, *arguments, given=given)

    def addin(self, command):
        return self.python("-m", "xlfuncs", "addin", command)

    @property
    def user_base(self):
        return self.local(self.profile) / "AppData/Roaming/Python"

    @property
    def xlam(self):
        return self.local(self.profile) / "AppData/Roaming/Microsoft/Excel/XLSTART/minimax.xlam"

    def call(self, calls):
        """With the command line that the installed add-in's own VBA makes."""
        command = command_of(modules_of(self.xlam), "C:\\windows\\system32\\cmd.exe")
        (self.drive / "caller.py").write_text(CALLER)
        code, said = self.python("C:\\caller.py", given=ascii((xlam.read(self.xlam)[1].dll_folder, command, calls)))
        assert code == 0, said
        return ast.literal_eval(said)
