"""The Windows add-in as far as it can run without Excel, its installer, and the xlwings Lite folder."""

import re
import subprocess
import sys
import venv
from importlib.resources import files
from pathlib import Path
from zipfile import ZipFile

import pytest
import xlwings
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.cfb import CFB
from pyvbaanalysis import analyze_office_file
from vba import command_of, modules_of, procedure

from solver import InputError
from xlfuncs.addin import adaptation, doctor, xlam
from xlfuncs.addin.profile import Profile
from xlfuncs.addin.python import Python
from xlfuncs.functions.registry import FUNCTIONS


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "minimax.xlam"
    path.write_bytes(xlam.build())
    return path


@pytest.fixture(scope="module")
def modules(built):
    return modules_of(built)


def test_our_wrappers_differ_from_xlwings_own_only_as_intended(modules, excel):
    theirs = excel("wrappers")
    for name in FUNCTIONS:
        expected = re.sub(r"(?s) *#If App.*?\n| *#Else.*?#End If\n", "", procedure(theirs, name)).replace(
            "ActiveWorkbook", "ThisWorkbook"
        )
        ours = re.sub(r"Precise\((\w+)\)", r"\1", procedure(modules["minimax_functions"], name))
        ours = re.sub(r"WithErrors\((.*)\)", r"\1", ours).replace("CVErr(xlErrValue)", "Err.Description")
        ours = ours.replace("Server()", "XLPy").replace("Reason(Err.Description)", "Err.Description")
        assert ours.split() == expected.split()


def test_the_workspace_section_has_one_line_a_module(built, modules):
    project = CFB.from_bytes(ZipFile(built).read("xl/vbaProject.bin")).get_stream("PROJECT").decode()
    lines = project.partition("\r\n\r\n[Workspace]\r\n")[2].splitlines()
    assert sorted(line.partition("=")[0] for line in lines) == sorted(modules)


def test_every_function_has_its_category_and_help(modules):
    registrations = modules["minimax_help"].split("Application.MacroOptions")[1:]
    for function, text in zip(FUNCTIONS.values(), registrations, strict=True):
        assert f"!{function.name}" in text and 'Category:="Minimax inventory"' in text
        assert text.partition("Array( _\n")[2].count('\n        "') + 1 == len(function.arguments)
    assert "MinimaxRegisterHelp" in modules["ThisWorkbook"]
    assert all(
        code.isascii() and max(map(len, code.splitlines() or [""])) < 1023
        for name, code in modules.items()
        if "minimax" in name
    )


def test_the_vba_lints(built):
    found = [(module, each) for module, problems in analyze_office_file(str(built)).items() for each in problems]
    assert any(module == "xlwings" for module, _ in found), "the linter read nothing"
    ours = ("minimax_functions", "minimax_help", "minimax_python", "ThisWorkbook")
    assert [each.message for module, each in found if each.severity.value == "error" or module in ours] == []


STUB = """
Public Reply, Received
Function CallUDF(moduleName, functionName, arguments, book, caller)
    Received = arguments
    If TypeName(Reply) = "Boolean" Then Err.Raise 1000, , "Python said no"
    CallUDF = Reply
End Function
"""


def run_vba(modules, body):
    """Run our wrappers against a stub. The interpreter lacks Application.Caller, so a cell stands in for it."""
    app = ExcelApplication()
    app.add_workbook()
    app.add_module(STUB, name="Stub", kind="class")
    app.add_module(modules["minimax_functions"].replace("Application.Caller", 'Range("Z1")'), name="Wrappers")
    app.add_module(f"Public XLPy As Stub\nFunction Main()\nSet XLPy = New Stub\n{body}\nEnd Function\n", name="Test")
    return app.run("Main")


@pytest.mark.parametrize(
    "body, expected",
    [
        ("XLPy.Reply = 142.5: Main = MINIMAX_Q(600, 200, 20, 7, 0.985, 28)", 142.5),
        (
            "x = MINIMAX_Q(600, 200, 20, 7, 0.985, 28, , 11): a = XLPy.Received: "
            "Main = IsMissing(a(6)) & a(7) & UBound(a)",
            "True119",
        ),
        ('Dim g(0 To 1, 0 To 1): g(1, 1) = "Best": XLPy.Reply = g: x = OPT_POLICY(1): Main = x(1, 1)', "Best"),
        (
            'Dim g(0 To 1, 0 To 0): g(0, 0) = 5: g(1, 0) = "#VALUE! Row 2": XLPy.Reply = g: '
            "x = OPT_POLICY(1): Main = x(0, 0) & IsError(x(1, 0))",
            "5True",
        ),
        ('XLPy.Reply = Array(5, "#VALUE! Row 2"): x = OPT_POLICY(1): Main = x(0) & IsError(x(1))', "5True"),
        ("XLPy.Reply = True: Main = CStr(OPT_POLICY(1))", "Error 2015"),
        ("XLPy.Reply = True: Main = MINIMAX_CHECK(1)", "Python said no"),
    ],
)
def test_the_wrappers_run(modules, body, expected):
    assert run_vba(modules, body) == expected


def test_a_python_that_cannot_start_is_tried_once(modules):
    app = ExcelApplication()
    app.add_workbook()
    app.add_module(modules["minimax_functions"].replace("Application.Caller", 'Range("Z1")'), name="Wrappers")
    code = """Public Tries
    Function XLPy()
        Tries = Tries + 1
        Err.Raise 1000, , "It exited"
    End Function
    Function Main()
        Main = IsError(OPT_POLICY(1)) & IsError(OPT_POLICY(2)) & MINIMAX_CHECK(1) & Tries
    End Function"""
    app.add_module(code, name="Test")
    assert app.run("Main") == "TrueTruePython did not start. Run minimax addin doctor, then restart Excel. It exited1"


def test_the_project_has_our_name(built):
    with ExcelFile(built) as addin:
        assert addin.vba_project().name == "Minimax" and b'Name="Minimax"' in addin.vba_project_bytes()


def test_the_doctor_starts_python_as_the_add_in_does(tmp_path, monkeypatch):
    monkeypatch.setenv("COMSPEC", "C:\\cmd.exe")
    python = Python("C:\\Zoë & Co\\python.exe", "C:\\Питон", "first='this';")
    (path := tmp_path / "minimax.xlam").write_bytes(xlam.build(python))
    assert command_of(modules_of(path), "C:\\cmd.exe", settings="other.exe") == python.server_command
    assert xlam.read(path) == (xlam.Stamp.current(), python)


def test_currency_keeps_its_precision_and_dates_stay_dates(modules):
    body = """
    Range("A1").Value = 0.123456: Range("A1").NumberFormat = "$0.00"
    Range("A2").Value = 45000: Range("A2").NumberFormat = "yyyy-mm-dd"
    x = OPT_POLICY(Range("A1:A2"), Range("A1")): a = XLPy.Received: block = a(0)
    Main = Range("A1").Value & " " & block(1, 1) & " " & a(1) & " " & TypeName(block(2, 1))
    """
    assert run_vba(modules, body) == "0.1235 0.123456 0.123456 Date"


def test_a_workbook_cannot_choose_what_python_runs(modules, monkeypatch):
    source = modules["xlwings"]
    assert 'Optional source As String = "user"' in procedure(source, "GetConfig")
    assert not re.search(r"(?i)RunPython|\.Run\b|Shell\(|VBProject|For Output", re.sub(r"(?m)^\s*'.*", "", source))
    command = command_of(modules, "cmd.exe", settings="C:\\Py\\python.exe")
    assert '/C ""C:\\Py\\python.exe" -B -P -c "' in command and "Book" not in command
    monkeypatch.setattr(sys, "path", [])
    xlwings.utils.prepare_sys_path(re.search(r'prepare_sys_path\(\\"(.*?)\\"\)', command)[1])
    assert sys.path == []


@pytest.mark.parametrize(
    "old, new", [("' Directory Config", "x = 1"), ("Function RunFrozenPython(", "Function RunFrozen(")]
)
def test_a_changed_xlwings_stops_the_build(old, new):
    with ExcelFile(str(files("xlwings") / "quickstart_addin.xlam")) as template:
        source = template.get_module("xlwings")
    assert adaptation.adapt(source.replace("' Directory Config", "' Another comment"))
    with pytest.raises(InputError, match=r'has changed .* pip install "xlwings=='):
        adaptation.adapt(source.replace(old, new))


@pytest.fixture
def profile(tmp_path, monkeypatch):
    """A Windows-style profile, in which Python is taken to work. test_windows.py has the real thing."""
    found = Profile(tmp_path, tmp_path / "AppData" / "Roaming", "cp1252")
    monkeypatch.setattr(Profile, "current", lambda: found)
    monkeypatch.setattr(Python, "running", lambda _: Python(sys.executable, "dlls"))
    monkeypatch.setattr(doctor, "_probe", lambda _, stamp=xlam.Stamp.current(): (stamp, 142.05644))  # noqa: B008
    return found


def test_an_earlier_release_is_upgraded_and_removed_whole(minimax, profile, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(xlam.Stamp, "current", lambda: xlam.Stamp("0.0.1", "old", "0.1.0"))
        for path, content in ((profile.addin, xlam.build()), (profile.settings, b'"INTERPRETER_WIN","old.exe"')):
            path.parent.mkdir(parents=True)
            path.write_bytes(content)
    assert doctor.REINSTALL in " ".join(minimax("addin", "doctor").stdout.split())
    assert "Upgraded" in minimax("addin", "install").stdout and minimax("addin", "doctor").exit_code == 0
    assert minimax("addin", "uninstall").stdout.count("Removed") == 2 and not profile.settings.parent.exists()


def test_a_wrong_answer_stops_the_install(minimax, profile, monkeypatch):
    monkeypatch.setattr(doctor, "_probe", lambda _: (xlam.Stamp.current(), 142.1))
    assert "142.1, expected" in minimax.refusal("addin", "install") and not profile.addin.exists()


def test_a_file_locked_by_excel(minimax, profile, monkeypatch):
    def locked(path, *_):
        if profile.addin in (path, *_):
            raise PermissionError(13, "in use")
        return unlink(path)

    profile.install()
    before, unlink = profile.addin.read_bytes(), Path.unlink
    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(Path, "unlink", locked)
    for command in ("install", "uninstall"):
        assert "Close every Excel window" in minimax.refusal("addin", command)
    assert profile.addin.read_bytes() == before


def test_a_path_that_vba_cannot_spell(monkeypatch):
    monkeypatch.setattr(sys, "executable", "D:\\Питон\\python.exe")
    with pytest.raises(InputError, match="code page"):
        Python.running("cp1252")


def test_install_elsewhere_says_what_to_use(minimax, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert "minimax addin lite" in minimax.refusal("addin", "install")


def test_lite_keeps_other_peoples_files(minimax):
    Path("personal/solver").mkdir(parents=True)
    assert "did not write" in minimax.refusal("addin", "lite", "personal")
    Path("personal/solver").rmdir()
    Path("personal/requirements.txt").write_text("pandas\n")
    assert minimax("addin", "lite", "personal").exit_code == 0
    Path("personal/solver/stale.py").touch()
    assert minimax("addin", "lite", "personal").exit_code == 0
    assert Path("personal/requirements.txt").read_text().split() == ["pandas", "xlwings", "numpy"]
    assert not Path("personal/solver/stale.py").exists()
    assert re.findall(r"(?m)^def (\w+)", Path("personal/minimax_functions.py").read_text("utf-8")) == list(FUNCTIONS)


def test_the_lite_folder_imports_by_itself(minimax):
    minimax("addin", "lite", "personal")
    code = """
import os, sys, minimax_functions as lite
ours = [module.__file__ for name, module in sys.modules.items() if name.startswith(("solver", "xlfuncs"))]
print(all(path.startswith(os.getcwd()) for path in ours), round(lite.MINIMAX_Q(600, 200, 20, 7, 0.985, 28), 1))
"""
    run = subprocess.run([sys.executable, "-E", "-c", code], cwd="personal", capture_output=True, text=True)
    assert run.stdout == "True 138.2\n", run.stderr
    assert not Path("personal/xlfuncs/files").exists()


@pytest.mark.system
def test_lite_computes_with_only_the_packages_it_declares(minimax):
    minimax("addin", "lite", "personal")
    venv.create("clean", with_pip=True)
    python = Path("clean/bin/python").absolute()
    subprocess.run(
        [python, "-m", "pip", "install", "-q", "-r", "personal/requirements.txt"], check=True, capture_output=True
    )
    code = """
import importlib, pathlib, minimax_functions as lite
for path in pathlib.Path().rglob("*.py"):
    importlib.import_module(".".join(path.with_suffix("").parts))
item = [["D", 600], ["A", 200], ["h", 20], ["sd", 7], ["fill rate", 0.985]]
parts = [[20, 6, 0.4], [20, 6, 1.2], [16, 9, 5]]
print(round(lite.MINIMAX_Q(600, 200, 20, 7, 0.985, parts, 0.5), 4), round(lite.MINIMAX_VS_NORMAL(item, parts)[5][2], 2))
"""
    assert (
        subprocess.run([python, "-E", "-c", code], cwd="personal", capture_output=True, text=True).stdout
        == "142.0564 2524.05\n"
    )
