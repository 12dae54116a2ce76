"""The Python interface gives the command's rows, from any kind of table."""

import copy
import doctest
import inspect
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import ITEM
from pytest import approx
from typer.testing import CliRunner

import xlfuncs
from solver import InputError
from xlfuncs import api
from xlfuncs.addin.xlam import Stamp
from xlfuncs.cli import app
from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log, Severity
from xlfuncs.planning.pipeline import plan_catalogue
from xlfuncs.tables.schema import OPTIONS, TABLES
from xlfuncs.views.plan import plan_listing

COSTS = {"order_cost": 50, "holding_cost": 5, "fill_rate": "98%", "lead_time_days": 14, "on_hand": 30}
FLAGS = [part for name, value in COSTS.items() for part in ("--set", f"{name}={value}")]
WEEKS = pd.date_range("2025-01-06", periods=30, freq="7D")
WIDE = pd.DataFrame(np.random.default_rng(0).poisson(9, (3, 30)), pd.Index(["007", "B", "C"], name="sku"), WEEKS)
ITEMS = [{"sku": sku} for sku in WIDE.index]


@pytest.mark.parametrize("command, call", [("solve", "plan"), ("backtest", "backtest"), ("orders", "orders")])
def test_every_kind_of_table_gives_the_commands_rows(minimax, command, call):
    WIDE.to_csv("sales.csv")
    items = minimax.csv([["sku"], *([sku] for sku in WIDE.index)])
    expected = minimax.rows(items, "--history", "sales.csv", *FLAGS, command=command)
    long = WIDE.rename_axis(columns="date").stack().rename("quantity")
    for history in (Path("sales.csv"), WIDE, WIDE.T, long.to_frame(), long.reset_index().to_dict("records")):
        assert getattr(xlfuncs, call)(ITEMS, history=history, set=COSTS).rows == expected
    result = getattr(xlfuncs, call)(items, history="sales.csv", set=FLAGS[1::2])
    assert result.messages == minimax.said.splitlines()
    result.save("out.json")
    assert json.loads(Path("out.json").read_text()) == expected
    with pytest.raises(InputError, match="is an input"):
        result.save("sales.csv")


def test_missing_values_are_blanks_and_a_bad_row_keeps_its_place():
    frame = pd.DataFrame([ITEM | {"pack_size": None}, ITEM | {"order_cost": pd.NA}, ITEM | {"pack_size": 100}])
    result = xlfuncs.plan(frame, components=[["normal", "minimum", "cost"], [28, 28, 0]])
    assert [row["order_quantity"] for row in result.rows] == [approx((18533.33 / 0.985) ** 0.5), None, 100]
    assert result.failed == 1 and "items!B3: order_cost is required" in result.rows[1]["error"]


def test_each_message_has_its_diagnostic_and_an_error_names_its_item():
    result = xlfuncs.plan([ITEM | {"sku": "A"}, ITEM | {"sku": "B", "order_cost": None}], set={"lead_time_days": 28})
    (error,) = (each for each in result.diagnostics if each.severity is Severity.ERROR)
    assert error.code and error.place == "items!B3" and error.text.endswith("(item B)")
    assert result.messages[result.diagnostics.index(error)] == f"Error: items!B3: {error.text}"
    assert [type(line) for line in result.messages] == [str] * len(result.diagnostics)


def test_an_exports_exit_code_goes_by_severity_and_not_by_wording(minimax):
    Path("plan.csv").write_text("sku,reorder_point,order_quantity,error\nA,5,10,\nB,,,no cost\n")
    diagnostics = []
    lines = xlfuncs.export("plan.csv", output="rules.csv", to="odoo", on_diagnostic=diagnostics.append)
    assert lines[0] == "Error: no rule for 1 item with an error: B." and diagnostics[0].code == "failed-items"
    assert CliRunner().invoke(app, ["export", "plan.csv", "-o", "rules.csv", "--to", "odoo"]).exit_code == 1

    Path("plan.csv").write_text("sku,reorder_point,order_quantity\nA,5,10\n")
    Path("Errors.csv").write_text("sku,min,max\n")
    run = CliRunner().invoke(app, ["export", "plan.csv", "-o", "rules.csv", "--to", "Errors.csv"])
    assert run.output.startswith("Errors.csv: filled") and run.exit_code == 0


@pytest.mark.parametrize(
    "items, keywords, said",
    [
        (ITEMS, {"order_cost": 5}, 'pass set={"order_cost": 5}'),
        (ITEMS, {"bucket": "fortnight"}, "one of day, week, month"),
        (5, {}, "must be a path, a list of dicts"),
    ],
)
def test_a_wrong_call_names_the_fix(items, keywords, said):
    with pytest.raises(InputError) as refusal:
        xlfuncs.plan(items, **keywords)
    assert said in str(refusal.value)


@pytest.mark.parametrize("overall", [None, 0.97])
def test_planning_twice_gives_the_same_rows_and_changes_no_input(overall):
    items, history = copy.deepcopy(ITEMS), WIDE.copy()
    request, options = request_and_options(items, {"history": history, "set": COSTS, "overall_fill_rate": overall})
    inputs = load(request, options.ignored, Log())

    def state():
        return pickle.dumps((inputs.catalogue.values, inputs.catalogue.log, inputs.sales))

    before = state()
    first, second = (plan_listing(plan_catalogue(inputs.catalogue, inputs.sales, options)).rows() for _ in range(2))
    assert first == second and state() == before
    assert items == ITEMS and history.equals(WIDE)


PUBLIC = ["plan", "orders", "backtest", "lead_times", "export", "setup"]


@pytest.mark.parametrize("name", PUBLIC)
def test_help_lists_exactly_the_keywords_that_a_function_takes(name):
    function = inspect.unwrap(getattr(xlfuncs, name))
    arguments, rest = inspect.getdoc(function).split("Args:\n")[1].split("\nReturns:\n")
    taken = set(inspect.signature(function).parameters)
    if "keywords" in taken:
        with pytest.raises(InputError, match="not among the keywords") as refusal:
            function(colour="red", **({"output": "unwritten.xlsx"} if name == "setup" else {}))
        taken = taken - {"keywords"} | set(str(refusal.value).split("they are ")[1].rstrip(".").split(", "))
    assert sorted(re.findall(r"^    (\w+)(?: \(.*?\))?: \S", arguments, re.MULTILINE)) == sorted(taken)
    assert "\nRaises:\n" in rest


def test_help_gives_each_keyword_its_declared_meaning():
    text = " ".join(xlfuncs.orders.__doc__.split())
    assert f"stock (table): {TABLES['stock'].help}" in text
    assert f'bucket ("day" or "week" or "month"): {OPTIONS["bucket"].help}' in text


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_in_a_docstring_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(api, name).__doc__, dict(vars(api)), name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_command_and_the_add_in_give_the_packages_version():
    assert CliRunner().invoke(app, ["--version"]).output == f"minimax-inventory {xlfuncs.__version__}\n"
    assert Stamp.current().release == xlfuncs.__version__


def test_a_run_on_text_files_waits_for_no_workbook_library(tmp_path):
    (tmp_path / "items.csv").write_text("sku,annual_demand,demand_sd,on_hand\nA,600,7,0")
    code = """
import sys, xlfuncs, xlfuncs.cli
xlfuncs.orders("items.csv", set=dict(order_cost=2, holding_cost=2, fill_rate=0.9, lead_time_days=7)).save("out.csv")
print(sorted(sys.modules.keys() & {"xlwings", "openpyxl", "xlsxwriter", "xlrd", "rich.table"}))
"""
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout == "[]\n", run.stderr
