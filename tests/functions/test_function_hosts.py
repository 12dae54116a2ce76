"""What any host can rely on: real formulas call the functions, no input breaks them, and they load quickly."""

import subprocess
import sys

import formualizer
import pytest
from cases import ITEM, random_item
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from ranges import ARGUMENTS, BLOCK, HEADER, NOT_AVAILABLE

import xlfuncs
from solver import InputError
from xlfuncs.functions.registry import FUNCTIONS


def test_real_cell_formulas():
    book = formualizer.Workbook()
    book.add_sheet("S")
    for name in ("MINIMAX_Q", "OPT_POLICY"):
        book.register_function(name, getattr(xlfuncs, name), min_args=1)
    book.set_values_batch("S", 1, 1, BLOCK)
    book.set_formula("S", 1, 5, "=MINIMAX_Q(B1, B2, B3, B5, 98.5%, A10:C12, B7)")
    book.set_formula("S", 2, 5, '=IFERROR(MINIMAX_Q(B1, B2, B3, A5, B6, 28), "caught")')
    book.set_formula("S", 1, 7, "=OPT_POLICY(A1:C13)")
    book.evaluate_all()
    assert [book.get_value("S", row, 5) for row in (1, 2)] == [approx(142.0564, abs=5e-5), "caught"]
    assert [book.get_value("S", 8, column) for column in (7, 8, 9)] == approx(
        ["Annual cost", 2798.512, 3523.972], abs=5e-4
    )


CELLS = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.sampled_from(
        [
            None,
            "",
            "x",
            "1,234",
            "5%",
            True,
            NOT_AVAILABLE,
            0.0,
            0.5,
            0.985,
            7.0,
            1e-300,
            1e14,
            "week",
            *ITEM,
            *HEADER,
            "sku",
        ]
    ),
)
RANGES = st.integers(1, 4).flatmap(
    lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=1, max_size=4)
)


@pytest.mark.parametrize("name", FUNCTIONS)
@given(data=st.data())
def test_any_input_gives_finite_cells_or_a_clear_error(name, data):
    first = FUNCTIONS[name].arguments[0].name
    sound = {"annual_demand": ARGUMENTS, "item": [BLOCK], "mean": [10, 4, 13], "history": [[[1.0, 2.0, 0.0]], 7]}.get(
        first, ["beta", 1, 2]
    )
    sound = [*sound, *{"MINIMAX_EVALUATE": [100, 50], "MINIMAX_SENSITIVITY": ["demand_sd", 3]}.get(name, [])]
    if name in ("MINIMAX_PLAN", "MINIMAX_ORDERS"):
        sound = [
            [["sku", *ITEM, "lead time", "on hand"], ["A", *ITEM.values(), 7, 5]],
            [["sku", "W1", "W2"], ["A", 1, 2]],
        ]
    arguments = sound + [None] * (len(FUNCTIONS[name].arguments) - len(sound))
    if first == "item" and data.draw(st.booleans()):
        arguments[0] = [list(row) for row in BLOCK]
        arguments[0][data.draw(st.integers(0, len(BLOCK) - 1))][data.draw(st.integers(0, 2))] = data.draw(CELLS)
    else:
        arguments[data.draw(st.integers(0, len(arguments) - 1))] = data.draw(CELLS | RANGES)
    try:
        result = FUNCTIONS[name].call(*arguments)
    except InputError as error:
        assert str(error).endswith(".")
        return
    for cell in [cell for row in result for cell in row] if isinstance(result, list) else [result]:
        assert type(cell) is str or (type(cell) is float and abs(cell) < float("inf"))


def test_importing_the_functions_loads_nothing_heavy():
    code = "import sys, xlwings, numpy; known = {*sys.modules}; import xlfuncs; print(*{*sys.modules} - known)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names <= {"solver", "xlfuncs", "numpy"}


@given(st.integers(0, 10**6), st.sampled_from(["continuous", "periodic", "periodic-cycle"]))
def test_plain_numbers_take_a_shortcut_to_the_same_answer_as_text(seed, model):
    item = random_item(seed)
    names = [each.name for each in FUNCTIONS["MINIMAX_COST"].arguments[:8]]
    plain = [item[name] if name == "lead_time" else float(item[name]) for name in names]
    as_text = [repr(plain[0]), *plain[1:]]
    assert xlfuncs.MINIMAX_COST(*plain, "week", model) == xlfuncs.MINIMAX_COST(*as_text, "week", model)
