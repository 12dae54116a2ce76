import csv
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from xlfuncs.cli import app

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=80, database=None)
settings.load_profile("seeded")
#: It runs in Tryton's environment.
collect_ignore = ["addin/lite/host.py", "exporting/odoo/odoo_host.py", "exporting/tryton_host.py"]


@pytest.fixture(scope="session")
def excel():
    """Call a function as Excel on Windows does: a list is a range, a tuple an array, and ... an omitted argument."""
    command = [sys.executable, Path(__file__).parent / "support" / "xlwings_host.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as host:

        def call(name, *arguments):
            pickle.dump((name, arguments), host.stdin)
            host.stdin.flush()
            result = pickle.load(host.stdout)
            if isinstance(result, Exception):
                raise result
            return result

        yield call


class Shell:
    """The command line, in an empty folder."""

    def __call__(self, *arguments):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)

    def rows(self, *arguments, code=0, command="solve"):
        result = self(command, *arguments, "--format", "json")
        assert result.exit_code == code, result.stderr
        self.said = result.stderr
        return json.loads(result.stdout)

    def refusal(self, *arguments):
        result = self(*arguments)
        assert (result.exit_code, result.stdout) == (2, ""), result.stderr
        return result.stderr.splitlines()[-1]

    def csv(self, rows, name="items.csv", encoding="utf-8", **dialect):
        with Path(name).open("w", newline="", encoding=encoding) as file:
            csv.writer(file, **dialect).writerows(rows)
        return name


@pytest.fixture
def minimax(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MINIMAX_DEBUG", "1")
    return Shell()
