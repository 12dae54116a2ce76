"""The named LAMBDAs, run in IronCalc, give what the Python functions give; and keep the rules that only Excel has."""

import re
from zipfile import ZipFile

import ironcalc
import openpyxl
import pytest
from cases import COMPONENTS, ITEM, random_item
from openpyxl.formula import Tokenizer
from pytest import approx
from spreadsheets import TEMPLATES, by_ironcalc, named

import xlfuncs
from xlfuncs.model.cells import column_letters

PATH = TEMPLATES / "lambda.xlsx"
SINGLES = ("Q", "ROP", "T", "TARGET", "LEAD", "COST")
NAMES = {*(f"MINIMAX.{name}" for name in (*SINGLES, "TABLE", "SHORTAGE", "CHECK")), "OPT.POLICY"}
ORDER = (*list(ITEM)[:3], "demand_sd", "fill_rate", "lead_time", "backorder_rate", "demand_mean", "period", "model")
BLOCK = [*([name, value, None] for name, value in ITEM.items()), *map(list, COMPONENTS)]
SOUND = [600, 200, 20, 7, 0.985, 28]
REFUSED = "#VALUE!"


def calculate(calls):
    """Each call's result as rows. Every argument is put in cells; an Ellipsis leaves one out."""
    model = ironcalc.load_from_xlsx(str(PATH))
    sheet = len(model.get_worksheets_properties())
    model.add_sheet("Calls")
    for at, (name, *arguments) in enumerate(calls):
        top, left, ranges = 1 + at * 30, 12, []
        for argument in arguments:
            rows = argument if isinstance(argument, list) else [[argument]]
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    if cell not in (None, ...):
                        model.set_user_input(sheet, top + down, left + across, str(cell))
            area = f"{column_letters(left - 1)}{top}"
            if isinstance(argument, list):
                area += f":{column_letters(left + len(rows[0]) - 2)}{top + len(rows) - 1}"
            ranges.append("" if argument is ... else area)
            left += len(rows[0])
        model.set_user_input(sheet, top, 1, f"={name}({','.join(ranges)})")
    model.evaluate()
    for at in range(len(calls)):
        rows = [[model.get_cell_value(sheet, 1 + at * 30 + i, j) for j in range(1, 10)] for i in range(25)]
        yield [kept for row in rows if (kept := [cell for cell in row if cell is not None])]


def agree(calls):
    for (name, *arguments), rows in zip(calls, calculate(calls), strict=True):
        expected = getattr(xlfuncs, name.replace(".", "_"))(*(None if each is ... else each for each in arguments))
        expected = expected if isinstance(expected, list) else [[expected]]
        assert len(rows) == len(expected), (name, arguments, rows)
        for row, wanted in zip(rows, expected, strict=True):
            close = [each if isinstance(each, str) else approx(each, rel=1e-9, abs=1e-9) for each in wanted]
            assert row == close, (name, arguments)


def seeded(seed):
    item, (period, weeks) = random_item(seed), [("week", 1), ("day", 1 / 7), ("Month", 52 / 12)][seed % 3]
    parts = [list(row) for row in item["lead_time"]]
    parts.insert(seed % 3, [None] * 3)
    item |= {"period": period, "demand_mean": item["demand_mean"] * weeks, "demand_sd": item["demand_sd"] * weeks**0.5}
    return item | {"lead_time": parts if seed % 5 else seed % 40}


def test_200_seeded_items():
    calls = []
    for seed in range(200):
        periodic = ("periodic", "periodic-cycle")[seed % 2]
        models = [None, None, periodic, periodic, *[("continuous", periodic)[seed // 2 % 2]] * 2]
        for name, model in zip(SINGLES, models, strict=True):
            calls.append([f"MINIMAX.{name}", *map((seeded(seed) | {"model": model}).get, ORDER)])
    agree(calls)


def test_seeded_blocks():
    calls = []
    for seed in (1, 2, 3, 4, 6, 7, 8, 9):
        item = seeded(seed)
        parts, block = item.pop("lead_time"), [list(pair) for pair in item.items()]
        calls += [["OPT.POLICY", block, parts], ["MINIMAX.TABLE", block, parts, ("periodic", "continuous")[seed % 2]]]
    agree(calls)


def test_edge_cases():
    column, with_header = [[600], [1200], [None], [50]], [["Part", "Normal", "Minimum", "Crash cost"]]
    labelled = [["Annual demand", 600], ["Order cost", 200], ["Unit cost", 80], ["Holding rate", 0.25]]
    labelled += [["Demand SD per month", 14], ["Fill rate", 0.985], ["Lead time (weeks)", 4]]
    agree(
        [
            ["MINIMAX.Q", *SOUND],
            ["MINIMAX.Q", *SOUND[:4], 98.5, 28],
            ["MINIMAX.ROP", *SOUND, 0],
            ["MINIMAX.ROP", *SOUND, ..., 11],
            ["MINIMAX.ROP", None, *SOUND[1:], None, 11],
            ["MINIMAX.ROP", 600, 200, 20, 0, 0.985, 28],
            ["MINIMAX.ROP", *SOUND[:5], 0],
            ["MINIMAX.Q", 0, 200, 20, 0, 0.985, 28],
            ["MINIMAX.COST", *SOUND[:4], 0.999999, 28],
            ["MINIMAX.LEAD", *SOUND[:5], [[20, 6, 0], [5, 5, 1], [20, 6, 1.2], [20, 6, 1.2]]],
            ["MINIMAX.LEAD", *SOUND[:5], with_header + [["part", *row] for row in COMPONENTS]],
            ["MINIMAX.Q", column, *SOUND[1:]],
            ["MINIMAX.T", [[600, 900, 1200]], *SOUND[1:5], [[7, 14, 28]]],
            ["MINIMAX.SHORTAGE", 44, 14, [[30], [44], [70]]],
            ["MINIMAX.SHORTAGE", 44, 0, 40],
            ["OPT.POLICY", BLOCK],
            ["OPT.POLICY", labelled],
            ["MINIMAX.TABLE", BLOCK],
            ["MINIMAX.TABLE", BLOCK, ..., "periodic-cycle"],
        ]
    )


BAD = [
    ("MINIMAX.Q", [*SOUND[:4], 150, 28], "fill_rate"),
    ("MINIMAX.Q", [*SOUND[:4], 1, 28], "fill_rate"),
    ("MINIMAX.Q", [600, None, *SOUND[2:]], "order_cost"),
    ("MINIMAX.Q", [600, 200, 0, *SOUND[3:]], "holding_cost"),
    ("MINIMAX.Q", [600, 200, 20, None, 0.985, 28], "demand_sd"),
    ("MINIMAX.Q", [600, 200, 20, -7, 0.985, 28], "demand_sd"),
    ("MINIMAX.Q", ["many", *SOUND[1:]], "annual_demand"),
    ("MINIMAX.Q", [*SOUND, "=NA()"], "backorder_rate"),
    ("MINIMAX.Q", [*SOUND, "TRUE"], "backorder_rate"),
    ("MINIMAX.Q", [*SOUND, 1, 11, "fortnight"], "period"),
    ("MINIMAX.COST", [*SOUND, 1, 11, "week", "daily"], "model"),
    ("MINIMAX.Q", [*SOUND[:5], None], "lead_time"),
    ("MINIMAX.Q", [*SOUND[:5], [[20, 6, 1], [5, 9, 1]]], "row 2"),
    ("MINIMAX.Q", [*SOUND[:5], [[20, 6, None], [5, 5, 1]]], "row 1"),
    ("MINIMAX.Q", [*SOUND[:5], [[20, 6, 1], ["=1/0", 5, 1]]], "row 2"),
    ("MINIMAX.Q", [[[1], [2]], [[1], [2], [3]], *SOUND[2:]], "as long as"),
    ("OPT.POLICY", [[["pack_size", 12, None], *BLOCK]], "pack_size"),
    ("OPT.POLICY", [[["fill_rate", 0.9, None], *BLOCK]], "twice"),
    ("OPT.POLICY", [BLOCK[:7]], "lead"),
    ("MINIMAX.TABLE", [BLOCK[2:]], "order_cost"),
]


def test_bad_input_is_an_error_that_check_explains():
    results = calculate([[name, *arguments] for name, arguments, _ in BAD])
    reasons = calculate([["MINIMAX.CHECK", *arguments] for _, arguments, _ in BAD])
    for case, result, ((reason,),) in zip(BAD, results, reasons, strict=True):
        assert result == [[REFUSED]] and case[2] in reason, case
    one_bad, fine = calculate([["MINIMAX.Q", [[600], [-1]], *SOUND[1:]], ["MINIMAX.CHECK", *SOUND]])
    assert one_bad == [[approx(138.2264, abs=5e-5)], [REFUSED]] and fine == [["OK"]]


def test_the_workbook_checks_itself_and_shows_what_it_stores(tmp_path):
    (path,) = by_ironcalc([PATH], tmp_path / "out")
    stored, calculated = (openpyxl.load_workbook(each, data_only=True) for each in (PATH, path))
    assert named(calculated, "verdict").value == "PASS: all 11 checks agree."
    for sheet in ("Tables", "Use them"):
        for one, other in zip(stored[sheet].values, calculated[sheet].values, strict=True):
            assert [cell or "" for cell in other] == approx([cell or "" for cell in one])


def test_the_sheet_that_is_copied_calls_every_name_and_no_other_sheet():
    cells = [cell.value for row in openpyxl.load_workbook(PATH)["Use them"] for cell in row if cell.data_type == "f"]
    tokens = [token for cell in cells for token in Tokenizer(cell.text).items]
    assert {token.value[:-1] for token in tokens if token.type == "FUNC"} >= NAMES
    assert not [token for token in tokens if token.subtype == "RANGE"]


NEWER = "LAMBDA LET ISOMITTED MAKEARRAY REDUCE SEQUENCE HSTACK VSTACK CHOOSECOLS SORTBY XMATCH"
OLDER = """ABS AND COLUMNS COUNT IF IFERROR INDEX INT ISBLANK ISERROR ISLOGICAL ISNUMBER ISTEXT LEFT LOWER MAX MIN N NOT
OR ROWS SEARCH SQRT SUBSTITUTE SUM TRIM TYPE UPPER"""
ADDRESS = re.compile(r"(?i)[a-z]{1,3}\d+|r\d*c?\d*|c\d*")


def faults(name, text, comment, names):
    """What Excel refuses and IronCalc does not."""
    tokens = Tokenizer("=" + text).items
    called = {token.value[:-1] for token in tokens if token.type == "FUNC" and token.subtype == "OPEN"}
    words = {token.value for token in tokens if token.subtype == "RANGE"}
    known = {*OLDER.split(), *(f"_xlfn.{each}" for each in NEWER.split()), *names}
    variables = {word for word in words | called if word.startswith(("_xlpm.", "_xlop."))}
    depths = [0]
    for token in tokens:
        depths.append(depths[-1] + {"OPEN": 1, "CLOSE": -1}.get(token.subtype, 0))
    found = {
        "prefix": (called | words) - known - variables,
        "brackets": "[_xl" in text,
        "length": len(text) >= 8192 or any(len(token.value) > 257 for token in tokens),
        "help": not 0 < len(comment) <= 255,
        "address": any(ADDRESS.fullmatch(each) for each in (name, *(word[6:] for word in variables))),
        "nesting": max(depths) > 64 or depths[-1],
    }
    return [kind for kind, is_wrong in found.items() if is_wrong]


def test_the_names_keep_excels_rules():
    defined = {
        name: each for name, each in openpyxl.load_workbook(PATH).defined_names.items() if "LAMBDA" in each.value
    }
    assert {name for name in defined if not name.startswith("_")} == NAMES
    for name, each in defined.items():
        assert faults(name, each.value, each.comment, defined) == [], name
    with ZipFile(PATH) as archive:
        sheets = "".join(archive.read(name).decode() for name in archive.namelist() if "worksheets/sheet" in name)
    calling = re.findall(r"<c ([^>]*)><f[^>]*>[^<]*(?:MINIMAX|OPT)\.[A-Z]+\(", sheets)
    assert len(calling) > 10 and all('cm="1"' in cell for cell in calling)  # or Excel inserts @


@pytest.mark.parametrize(
    ("text", "comment", "fault"),
    [
        ("LAMBDA(_xlpm.x,1)", "help", "prefix"),
        ("_xlfn.LAMBDA(x,x)", "help", "prefix"),
        ("_xlfn.LAMBDA([_xlpm.y],1)", "help", "brackets"),
        ("_xlfn.LAMBDA(_xlpm.x,1" + "+1" * 4096 + ")", "help", "length"),
        ("_xlfn.LAMBDA(_xlpm.x,1)", "h" * 256, "help"),
        ("_xlfn.LAMBDA(_xlpm.sd1,1)", "help", "address"),
    ],
    ids=range(6),
)
def test_the_lint_finds_each_fault(text, comment, fault):
    assert fault in faults("NAME", text, comment, [])
