"""A setup is written from exports, answered, and run week after week."""

import datetime as dt
import random
import shutil
import string
from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from setups import COSTS, LEDGER, STOCK, TODAY, TRUTH, WEEKS, answer, counts, run, sheet, warnings
from spreadsheets import by_libreoffice

import xlfuncs
from solver import InputError
from solver.result_fields import EXTRA_RESULT

TABLES = Path(__file__).parents[1] / "tables"


def test_it_shows_every_column_and_kind_with_the_questions_first(proposed):
    columns, values = sheet("Columns"), sheet("Values")
    assert [(row["Header"], row["Field"], bool(row["Question"])) for row in columns] == [
        *(("Artigo", "sku", True), ("Saldo", "on_hand", True), ("A caminho", "ignore", True)),
        *(("fecha", "date", False), ("codigo", "sku", False), ("cantidad", "quantity", False)),
        ("tipo_mov", "ignore", False),
    ]
    assert columns[0]["Examples"] == "A1, 007"
    assert [(row["Value"], row["Lines"], row["Units"]) for row in values] == [
        ("S", 24, 336),
        ("E", 24, 1200),
        ("D", 24, 168),
    ]
    assumed = {row["Setting"] for row in sheet("Settings") if row["Meaning"].startswith("Assumption.") and row["Value"]}
    assert assumed == {"order_cost", "holding_rate", "holding_cost", "fill_rate", "lead_time_days", "review_lag_days"}
    assert {row["Setting"]: row["Value"] for row in sheet("Settings")}["min_safety_stock"] == 0
    assert "only proposals" in warnings(run())[0]


def test_once_answered_every_command_runs_with_no_flag(settled):
    result = run()
    assert counts(result) == TRUTH and not warnings(result)
    assert any("still assumed" in line and "order_cost" in line for line in result.messages)
    assert any("subtracted 24 lines, 168 units; used 48 lines, 168 units" in line for line in result.messages)
    assert [row["demand_mean"] for row in settled.rows("buying.xlsx")] == approx([7, 7])
    assert settled("orders", "buying.xlsx").exit_code == 0
    settled.csv([*LEDGER, [WEEKS[1], "A1", 3, "S"]], "sales.csv")
    assert settled("backtest", "buying.xlsx").exit_code == 0
    for taken in ("buying.xlsx", "stock.csv"):
        assert "is an input" in settled.refusal("orders", "buying.xlsx", "-o", taken)


def test_a_missing_column_or_a_new_kind_stops_the_run_and_setup_keeps_every_answer(settled):
    answer(settings={"fill_rate": 0.99}, typed=[{"SKU": "007", "Pack size (units)": 48, "Supplier": "Acme"}])
    settled.csv([*LEDGER, [WEEKS[-1], "A1", 500, "T"]], "sales.csv")
    settled.csv([["Artigo", "Existente", "A caminho"], *STOCK[1:]], "stock.csv")
    with pytest.raises(InputError, match=r'2 questions.*new kind of line: "T".*stock.csv has no column "Saldo"'):
        run()
    assert settled("setup", "buying.xlsx").exit_code == 0
    first = sheet("Values")[0]
    assert (first["Value"], first["Question"]) == ("T", "This is new.")
    answer(values={"T": "leave out"})
    assert counts(run()) == TRUTH
    assert run().rows[1]["supplier"] == "Acme" and list(Path().glob("buying (saved *).xlsx"))
    before = {name: sheet(name) for name in ("Files", "Settings", "Item fields")}
    assert settled("setup", "--history", "sales.csv", "-o", "buying.xlsx").exit_code == 0
    assert {name: sheet(name) for name in before} == before and counts(run()) == TRUTH
    assert next(row for row in before["Settings"] if row["Setting"] == "fill_rate")["Value"] == 0.99


def test_a_new_kind_where_all_counted_is_a_warning(proposed):
    proposed.csv([LEDGER[0], *([*row[:3], "Sale"] for row in LEDGER if row[3] == "S")], "sales.csv")
    xlfuncs.setup(history="sales.csv", set=COSTS, output="clean.xlsx")
    assert not warnings(xlfuncs.plan("clean.xlsx"))
    proposed.csv(LEDGER, "sales.csv")
    assert '"tipo_mov"' in warnings(xlfuncs.plan("clean.xlsx"))[0]


def test_typed_fields_replace_the_exports_in_its_unit_and_name_their_own_cell(minimax):
    items = [["sku", "location", "Lead time (weeks)", "on_hand"], *([*key, 2, 0] for key in ("AN", "AS", "BN", "CN"))]
    xlfuncs.setup(minimax.csv(items), set={"demand_mean": 7, "demand_sd": 1}, output="buying.xlsx")
    days = "Lead time (days)"
    answer(typed=[{"SKU": "A", "Location": "S", days: 30}, {"SKU": "A", days: 5}, {"SKU": "C", days: -1}, {"SKU": "Z"}])
    result = xlfuncs.plan("buying.xlsx")
    assert [row["lead_time_days"] for row in result.rows] == [5, 30, 14, None]
    assert "Item fields!D4" in result.rows[3]["error"] and '"Z"' in warnings(result)[0]


def test_items_that_are_left_out_take_their_sales_and_orders_with_them(minimax):
    items = minimax.csv(
        [["sku", "on_hand", "Tila"], ["A1", 1, "Myynnissä"], ["007", None, "Poistettu"], ["B", 1, "Myynnissä"]]
    )
    sales = minimax.csv([row[:3] for row in LEDGER], "sales.csv")
    due = minimax.csv([["sku", "quantity"], ["007", 5]], "due.csv")
    xlfuncs.setup(items, history=sales, open_orders=due, output="buying.xlsx")
    answer(values={"Poistettu": "leave out"})
    assert list(counts(result := run())) == ["A1", "B"] and not warnings(result) and not result.failed


@pytest.mark.parametrize(
    "name",
    ["../sales.csv", "/etc/hosts", "C:\\sales.csv", "\\\\server\\share\\a.csv", "a\\..\\..\\sales.csv", "link.csv"],
)
def test_it_names_only_files_in_its_own_folder(settled, name):
    Path("in").mkdir()
    Path("in/link.csv").symlink_to(Path("sales.csv").resolve())
    book = openpyxl.load_workbook("buying.xlsx")
    book["Files"]["B2"] = name
    book.save("in/mailed.xlsx")
    assert "Files!B2" in settled.refusal("orders", "in/mailed.xlsx")
    assert "not in or under" in settled.refusal("setup", "--history", "sales.csv", "-o", "in/new.xlsx")


@pytest.mark.parametrize(
    "name, cell, value, said",
    [
        ("Columns", "D2", "skew", "Columns!D2"),
        ("Columns", "D2", None, "Columns!D2"),
        ("Values", "F3", "#N/A", "Values!F3"),
        ("Values", "F3", "maybe", "Values!F3"),
        ("Settings", "B2", "lots", "Settings!B2"),
        ("Files", "A2", "sails", "Files!A2"),
        ("About", "C20", 3, "upgrade"),
    ],
)
def test_a_bad_answer_names_its_cell(settled, name, cell, value, said):
    book = openpyxl.load_workbook("buying.xlsx")
    book[name][cell] = value
    book.save("buying.xlsx")
    assert said in settled.refusal("orders", "buying.xlsx")


def test_it_overwrites_nothing_of_the_users(proposed):
    Path("mine.cmd").write_text("mine")
    openpyxl.Workbook().save("other.xlsx")
    assert "is not this setup" in proposed.refusal("setup", "--history", "sales.csv", "-o", "other.xlsx")
    assert proposed("setup", "--history", "sales.csv", "-o", "mine.xlsx").exit_code == 0
    assert Path("mine.cmd").read_text() == "mine"


def test_text_from_an_export_stays_text(minimax):
    sales = minimax.csv([[*LEDGER[0][:3], "=1+1"], *([*row[:3], f"={row[3]}1"] for row in LEDGER[1:])], "sales.csv")
    xlfuncs.setup(history=sales, output="buying.xlsx")
    cells = [cell for each in openpyxl.load_workbook("buying.xlsx") for row in each for cell in row]
    assert "=E1" in [cell.value for cell in cells] and all(cell.data_type != "f" for cell in cells)


def test_cell_functions_take_its_columns_and_values(settled):
    book, options = openpyxl.load_workbook("buying.xlsx"), list(map(list, COSTS.items()))
    answers = {name.lower(): list(map(list, book[name].values)) for name in ("Columns", "Values")}
    items = [["sku"], ["A1"], ["007"]]
    header, *rows = xlfuncs.MINIMAX_ORDERS(items, LEDGER, today=TODAY, options=options, stock=STOCK, **answers)
    assert [row[header.index("Days of cover")] for row in rows] == approx([21, 70])
    assert xlfuncs.MINIMAX_FORECAST(LEDGER, 1, TODAY, **answers)[1] == ["A1", approx(7)]
    header, first, _ = xlfuncs.MINIMAX_PLAN(items, LEDGER, None, TODAY, options, **answers)
    assert first[header.index(EXTRA_RESULT["demand_mean"].label)] == approx(7)


@pytest.mark.parametrize("path", sorted(TABLES.glob("*/*.*[vx]")), ids=lambda path: path.stem)
def test_a_setup_can_be_written_for_any_export_and_changes_no_clean_reading(minimax, path):
    name = shutil.copy(path, ".")
    is_items = any(word in path.stem for word in ("items", "master", "stock", "lots", "erpn", "total_pt", "letters"))
    given = (
        {"items": name, "set": COSTS | {"demand_mean": 20, "demand_sd": 5}}
        if is_items
        else {"history": name, "set": COSTS}
    )
    call = (
        xlfuncs.orders
        if any(word in path.stem for word in ("stock", "lots", "total_pt", "blocked", "status"))
        else xlfuncs.plan
    )
    xlfuncs.setup(**given, output="buying.xlsx")
    try:
        starting = {"review_lag_days": 7, "min_safety_stock": 0}
        plain = call(**given | {"set": given["set"] | starting}, today=TODAY)
    except InputError:
        assert "No open questions" not in str(list(openpyxl.load_workbook("buying.xlsx")["Start"].values)) or is_items
    else:
        assert (settled := call("buying.xlsx", today=TODAY)).rows == plain.rows or warnings(settled)


def test_credit_notes_are_proposed_for_subtracting(minimax):
    xlfuncs.setup(history=shutil.copy(TABLES / "misread" / "credit.csv", "."), estimate="sample", output="buying.xlsx")
    assert xlfuncs.plan("buying.xlsx").rows[0]["demand_mean"] == approx(6)


def disguised(chance, table, fields, rows):
    """A table with its columns shuffled, and some headers replaced by nonsense. Also returns each header's field."""
    headers = [name if chance.random() < 0.6 and name != "ignore" else nonsense(chance) for name in fields]
    order = chance.sample(range(len(fields)), len(fields))
    chance.shuffle(rows)
    return [[row[at] for at in order] for row in (headers, *rows)], {
        (table, h): f for h, f in zip(headers, fields, strict=True)
    }


def nonsense(chance):
    return "".join(chance.choices(string.ascii_lowercase, k=7)).capitalize()


@pytest.mark.parametrize("seed", range(40))
def test_random_headers_and_kinds_of_line(minimax, seed):
    chance, codes = random.Random(seed), ["K-11", "K-12", "K-13", "K-14"]
    weekly = {code: chance.randrange(5, 40) for code in codes}
    truth = {code: (2 * units + 6, units + 1, approx(14 + 42 / units)) for code, units in weekly.items()}
    kinds = {
        name: chance.choice([nonsense(chance), str(100 + at)])
        for at, name in enumerate(["sale", "return", "move", "shelf", "held", "open", "gone"])
    }
    back, moved, held, gone = (chance.choice([0, 3, 40][: 2 + (at > 0)]) for at in range(4))
    sign, day = chance.choice([1, -1]), TODAY + dt.timedelta(5)
    ledger = [
        [week, code, sign * each, kinds[kind]]
        for week in WEEKS
        for code, units in weekly.items()
        for each, kind in ((units + back, "sale"), (back * (-1) ** seed, "return"), (moved, "move"))
        if each
    ]
    stock = [
        [code, each, kinds[kind]]
        for code, units in weekly.items()
        for each, kind in ((units, "shelf"), (units + 6, "shelf"), (held, "held"))
        if each
    ]
    due = [
        [code, each, day, kinds[kind]]
        for code, units in weekly.items()
        for each, kind in ((units + 1, "open"), (gone, "gone"))
        if each
    ]
    files, columns = {}, {}
    for table, fields, rows in (
        ("history", ["date", "sku", "quantity", "ignore"], ledger),
        ("stock", ["sku", "on_hand", "ignore"], stock),
        ("open_orders", ["sku", "quantity", "due_date", "ignore"], due),
    ):
        cells, meanings = disguised(chance, table, fields, rows)
        files[table], columns = minimax.csv(cells, f"{table}.csv"), columns | meanings
    try:
        result = xlfuncs.orders(**files, set=COSTS, today=TODAY, estimate="sample")
        assert counts(result) == truth or warnings(result)
    except InputError as error:
        assert "--" in str(error)
    xlfuncs.setup(**files, estimate="sample", output="buying.xlsx")
    values = {kinds["return"]: "subtract"} | {kinds[name]: "leave out" for name in ("move", "held", "gone")}
    answer(columns=columns, values=values)
    assert counts(run()) == truth


@pytest.mark.system
def test_a_setup_that_was_changed_and_saved_in_libreoffice_runs(proposed, tmp_path):
    """LibreOffice calculates the answers, and writes the whole file anew."""
    answer(columns={"A caminho": '="on_"&"order"'}, values={"E": '="leave out"', "D": '=LOWER("SUBTRACT")'})
    (saved,) = by_libreoffice([tmp_path / "buying.xlsx"], tmp_path / "out")
    shutil.copy(saved, "buying.xlsx")
    assert counts(run()) == TRUTH
    assert proposed("setup", "buying.xlsx").exit_code == 0 and counts(run()) == TRUTH
