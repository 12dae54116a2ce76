"""The code that a Lite edition carries, in real Pyodide and under Lite's own NumPy, with nothing else of ours."""

import datetime as dt
import io
import json
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from lite_editions import built, settings_of
from lite_host import as_sent
from pytest import approx
from spreadsheets import calculated_with, named

from solver import InputError
from xlfuncs.functions import lite
from xlfuncs.functions.registry import FUNCTIONS

pytestmark = pytest.mark.system
HOST = Path(__file__).with_name("host.py")


def in_pyodide(home, xlwings):
    subprocess.run(["npm", "install", "--silent", "--prefix", home, "pyodide@314"], check=True)
    flags = "--pre --no-deps --only-binary :all: --platform pyemscripten_2026_0_wasm32 --python-version 3.14"
    subprocess.run([sys.executable, "-m", "pip", "download", "-qd", home, *flags.split(), "numpy", xlwings], check=True)
    return ["node", HOST.with_suffix(".mjs"), home, HOST, *home.glob("*.whl")]


def under_numpy_2_0(home, xlwings):
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    subprocess.run([home / "bin/python", "-m", "pip", "install", "-q", "numpy==2.0.*", xlwings], check=True)
    return [home / "bin/python", "-IB", HOST]


@pytest.fixture(scope="module", params=[in_pyodide, under_numpy_2_0])
def call(request, tmp_path_factory):
    """A function that calls the workbook's code as Lite would, and sees that the answer is the native one."""
    home, settings = tmp_path_factory.mktemp("lite"), settings_of(built("buying"))
    command = request.param(home, settings["requirements.txt"].split()[0])
    one_at_a_time = threading.Lock()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=home) as host:

        def ask(*message):
            with one_at_a_time:  # the formula engine has threads
                print(json.dumps(message), file=host.stdin, flush=True)
                answer = json.loads(host.stdout.readline())
            assert "error" not in answer, answer["error"]
            return answer

        def call(name, *arguments):
            answer = ask(name, *(arguments := as_sent(None, arguments)))
            try:
                native = lite.call(name, *arguments)
            except InputError as error:
                call.compared.append((name, answer, {"refused": str(error)}))
                raise
            call.compared.append((name, flat(answer["value"]), approx(flat(native))))
            return answer["value"]

        call.compared = []
        platform, python, numpy = ask("start", settings["main.py"])["value"]
        if request.param is in_pyodide:
            assert platform == "emscripten"
        else:
            assert python <= [3, 12] and numpy.startswith("2.0.")
        yield call
        assert ask("touched")["value"] == []


def flat(value):
    return [cell for row in value for cell in row] if isinstance(value, list) else [value]


def calculated(kind, call):
    """Return a workbook's own formulas, calculated by its own code; and the names of the functions that they called."""
    book = openpyxl.load_workbook(io.BytesIO(built(kind)))
    engine = calculated_with({f"_xldudf_{name}": partial(call, name) for name in FUNCTIONS}, book)
    engine.evaluate_all()

    def value(name):
        cell = named(book, name)
        return engine.get_value(cell.parent.title, cell.row, cell.column)

    return engine, value, checked(call)


def checked(call):
    compared, call.compared = call.compared, []
    for name, theirs, native in compared:
        assert theirs == native, name
    return {name for name, _, _ in compared}


def test_every_function_answers_as_it_does_natively(call):
    _, value, called = calculated("functions", call)
    assert value("verdict").startswith("PASS") and called == FUNCTIONS.keys()


def test_the_buying_formula_gives_its_stored_list(call):
    engine, value, _ = calculated("buying", call)
    stored = openpyxl.load_workbook(io.BytesIO(built("buying")), data_only=True)
    rows = list(stored["Order list"].iter_rows(min_row=5))
    found = [engine.get_value("Order list", cell.row, cell.column) or None for row in rows for cell in row]
    assert len(rows) > 5 and found == approx([cell.value or None for row in rows for cell in row])
    assert value("headline") == named(stored, "headline").value and value("advice").startswith("This is an example")


def test_the_empty_workbook_says_that_they_run(call):
    assert calculated("empty", call)[1]("status") == "The functions are running."


def test_bad_input_is_refused_in_the_same_words(call):
    with pytest.raises(InputError):
        call("MINIMAX_Q", 600, 200, 20, 7, 120, 28)
    assert checked(call) == {"MINIMAX_Q"}


def test_a_calibrated_chain_with_a_budget_and_then_a_new_count(call):
    """Pyodide's integers have 32 bits, and no example above is large enough to be replayed or kept."""
    rng, today = np.random.default_rng(0), dt.date(2026, 3, 2)
    keys = [(f"P{item}", place) for item in range(40) for place in ("Depot", "North", "South")]
    items = [["sku", "location", "supplied_from", "supplier", "unit_cost", "lead_time_days", "on_hand"]]
    items += [[*key, *((None, "Acme") if key[1] == "Depot" else ("Depot", None)), 4, 14, 60] for key in keys]
    history = [["sku", "location", "date", "quantity"]]
    for key, rate in zip(keys, rng.uniform(0.5, 20, len(keys)), strict=True):
        history += [[*key, today - dt.timedelta(3 * back), int(rng.poisson(rate))] for back in range(1, 150)]
    options = [["order cost", 5], ["holding rate", 0.25], ["fill rate", 0.98], ["budget", 9000]]
    for count in (60, 0):
        items[2][-1] = count
        header, *lines = call("MINIMAX_ORDERS", items, history, ..., ..., today, options)
        assert len({line[header.index("Order now")] for line in lines}) > 10
    checked(call)
