"""Files as planners have them: an ordinary one reads like a clean one, and an ambiguous one names the cause."""

import datetime as dt
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt
from cases import COMPONENTS
from pytest import approx
from spreadsheets import by_libreoffice, workbook

import solver
from xlfuncs.files import limits
from xlfuncs.files.documents import Document

HEADER = [
    "sku",
    "annual_demand",
    "demand_sd",
    "order_cost",
    "holding_cost",
    "fill_rate",
    "backorder_rate",
    "lead_time_days",
]
ROWS = [["007", 600, 7, 200, 20, 0.985, 0.5, 56], ["Café", 12500, 61.125, 1250.5, 2.25, 0.95, 1, 14]]
CLEAN = [HEADER, *ROWS]


def check(rows):
    """The first item is the paper's; the second is the Python interface's answer to the same numbers."""
    second = solver.solve(**dict(zip(HEADER[1:], ROWS[1][1:], strict=True))).continuous
    assert [row["sku"] for row in rows] == ["007", "Café"]
    assert [row["order_quantity"] for row in rows] == approx([159.5255, second.order_quantity], rel=1e-6)
    assert rows[1]["reorder_point"] == approx(second.reorder_point)


def changed(column, header=None, values=None):
    at = HEADER.index(column)
    cells = [header or column, *(values or [row[at] for row in ROWS])]
    return [[*row[:at], cell, *row[at + 1 :]] for row, cell in zip(CLEAN, cells, strict=True)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_encodings_and_separators(minimax, encoding, separator):
    check(minimax.rows(minimax.csv(CLEAN, encoding=encoding, delimiter=separator)))
    assert ("cp1252" in minimax.said) == (encoding == "cp1252")


def test_another_code_page_must_be_named(minimax):
    path = minimax.csv(changed("sku", values=["Винт", "Гайка"]), encoding="cp1251")
    assert "--encoding" in minimax.refusal("solve", path)
    assert minimax.rows(path, "--encoding", "cp1251")[1]["sku"] == "Гайка"


@pytest.mark.parametrize(
    "first, second",
    [
        ("007;600;7;200;20;0,985;0,5;56", "Café;12.500;61,125;1.250,50 €;2,25;95 %;1;14"),
        ("007;600;7;EUR 200;20;98,5;50%;56", "Café;12\u00a0500;61,125;1 250,5;2,25;0,95;100%;14"),
        ("007; 600 ;7;$200;20.00;98.5%;.5;8 weeks", "Café;12,500;61.125;$1,250.50;$2.25;95;1;1.4e1"),
        ("007;600;7;200;20;0.985;0.5;56", "Café;12'500;61.125;CHF 1'250.50;2.25;0.95;1;14"),
    ],
)
def test_numbers_as_people_write_them(minimax, first, second):
    Path("items.csv").write_text(f"sep=;\n{';'.join(HEADER)}\n{first}\n{second}\n", "utf-8")
    check(minimax.rows("items.csv"))


def test_an_ambiguous_number_is_not_guessed(minimax):
    path = minimax.csv([HEADER, ["A", "1.200", 7, 200, 20, 98, 1, 0]], delimiter=";")
    assert 'B2: annual_demand = "1.200" could have a decimal mark' in minimax.rows(path, code=1)[0]["error"]
    assert minimax.rows(path, "--decimal", "comma")[0]["order_quantity"] == approx((24000 / 0.96) ** 0.5)


@pytest.mark.parametrize(
    "column, header, values",
    [
        ("sku", "Item Code", None),
        ("annual_demand", " ANNUAL  DEMAND (units) ", None),
        ("annual_demand", "Annual demand 2025", None),
        ("annual_demand", "Monthly demand", [50, 12500 / 12]),
        ("annual_demand", "Demand per year ('000)", [0.6, 12.5]),
        ("demand_sd", "Std. dev. of weekly demand", None),
        ("demand_sd", "σ (daily)", [7**0.5, 61.125 / 7**0.5]),
        ("order_cost", "Ordering cost A ($/order)", None),
        ("holding_cost", "HoldingCost per unit per month", [20 / 12, 2.25 / 12]),
        ("fill_rate", "Service level %", [98.5, 95]),
        ("backorder_rate", "Backorder rate (%)", [50, 100]),
        ("backorder_rate", "Backorder rate (%)", None),
        ("lead_time_days", "Lead time (weeks)", [8, 2]),
        ("lead_time_days", "lead_time_weeks", [8, 2]),
        ("lead_time_days", "Lead time\nin months", [56 * 12 / 364, 14 * 12 / 364]),
    ],
)
def test_headers_and_their_units(minimax, column, header, values):
    rows = changed(column, header, values)
    check(minimax.rows(minimax.csv(rows), *(["--set", "period=week"] if header == "Monthly demand" else [])))
    field = "demand_mean" if header == "Monthly demand" else column
    assert f'"{header.strip()}" as {field}'.replace("\n", "\\n") in minimax.said


def test_a_period_in_one_header_is_the_default_for_the_other(minimax):
    rows = changed("demand_sd", values=[value * (52 / 12) ** 0.5 for value in (7, 61.125)])
    for row, cell in zip(rows, ["Mean demand (month)", 50, 12500 / 12], strict=True):
        row[1] = cell
    check(minimax.rows(minimax.csv(rows)))
    assert "Took demand_sd as per month" in minimax.said


def test_a_row_of_units_under_the_header(minimax):
    header, *rows = changed("lead_time_days", "Lead time", [8, 2])
    check(minimax.rows(minimax.csv([header, ["", "units", "", "$", "$", "", "", "weeks"], *rows])))


@pytest.mark.parametrize(
    "header", ["Lead time (working weeks)", "Lead time (shifts)", "Lead time (m)", "Lead time (4 weeks)"]
)
def test_a_unit_that_cannot_be_honoured_is_refused(minimax, header):
    assert "cannot be converted" in minimax.refusal("solve", minimax.csv(changed("lead_time_days", header)))


def test_titles_gaps_totals_and_extra_columns(minimax):
    wide = [["", *row[:3], "", "note", *row[3:]] for row in CLEAN]
    total = ["", "Total", 13100, "", "", "", 1450.5]
    rows = [["Stock report"], ["Printed", "2025-01-07"], [], wide[0], wide[1], [" "] * 5, wide[0], wide[2], total, []]
    for path in (minimax.csv(rows), workbook("items.xlsx", Report=rows)):
        check(minimax.rows(path))
        assert "row 9, which is a total" in minimax.said
        assert 'Not used: "note"' in minimax.said


def test_an_item_called_total_is_kept(minimax):
    assert minimax.rows(minimax.csv(changed("sku", values=["A", "TOTAL"])))[1]["sku"] == "TOTAL"


def test_an_item_whose_name_starts_with_total_is_kept_despite_a_blank(minimax):
    assert minimax.rows(minimax.csv([*CLEAN, ["Total Care", 90, 3, 10, 1, 0.9, None, 5]]))[2]["sku"] == "Total Care"


def test_a_current_policy_in_an_unknown_unit_is_left_unused(minimax):
    check(
        minimax.rows(minimax.csv([[*row, cell] for row, cell in zip(CLEAN, ["Order qty (cases)", 1, 2], strict=True)]))
    )
    assert 'Not used: "Order qty (cases)"' in minimax.said


def test_sales_in_money_are_not_demand(minimax):
    assert "nothing for: annual_demand" in minimax.refusal(
        "solve", minimax.csv(changed("annual_demand", "Annual sales ($)"))
    )


def test_codes_match_however_their_accents_are_stored(minimax):
    parts = minimax.csv([["sku", "normal", "minimum", "cost"], ["Cafe\u0301", 3, 3, 0]], "parts.csv")
    assert minimax.rows(minimax.csv(CLEAN), "--components", parts)[1]["lead_time_days"] == 3
    assert "lists no components" in minimax.refusal("solve", "items.csv", "--components", minimax.csv([], "parts.csv"))
    header_only = minimax.csv([["sku", "normal", "minimum", "cost"]], "parts.csv")
    assert "lists no components" in minimax.refusal("solve", "items.csv", "--components", header_only)


def test_a_missing_field_shows_the_fix(minimax):
    path = minimax.csv(changed("lead_time_days", "Lieferzeit (weeks)", [8, 2]))
    said = minimax.refusal("solve", path)
    assert all(
        part in said for part in ('"Lieferzeit (weeks)"', '--map "HEADER=lead_time_days"', "--set lead_time_days=")
    )
    check(minimax.rows(path, "--map", "lieferzeit (weeks)=lead_time_days"))


def test_two_columns_for_one_field(minimax):
    rows = [
        [*row, cell]
        for row, cell in zip(changed("lead_time_days", "Lead time"), ["Lead time (weeks)", 1, 1], strict=True)
    ]
    assert "could be lead_time_days" in minimax.refusal("solve", minimax.csv(rows))
    check(minimax.rows("items.csv", "--map", "Lead time (weeks)=ignore"))


def test_set_and_defaults_fill_blanks_only(minimax):
    rows = changed("order_cost", values=[None, 1250.5])
    check(minimax.rows(minimax.csv(rows), "--set", "order cost=$200"))
    check(minimax.rows(workbook("a.xlsx", Items=rows, Defaults=[["Order cost", 200]])))
    check(minimax.rows(workbook("b.xlsx", Items=rows, Defaults=[["Order cost", 1]]), "--set", "order_cost=200"))
    assert 'order_cost = "-1" must be 0 or more' in minimax.refusal("solve", "items.csv", "--set", "order_cost=-1")


def test_holding_cost_from_unit_cost(minimax):
    check(minimax.rows(minimax.csv(changed("holding_cost", "Unit cost", [80, 9])), "--set", "holding_rate=25%"))


def test_several_sheets(minimax):
    check(minimax.rows(workbook("a.xlsx", Cover=[["Read me"]], Data=CLEAN)))
    path = workbook("b.xlsx", North=changed("order_cost", values=[1, 1]), South=CLEAN)
    assert "--sheet" in minimax.refusal("solve", path)
    check(minimax.rows(path, "--sheet", "south"))


def test_components_by_sku(minimax):
    parts = [["Item", "Step", "Normal (weeks)", "Minimum (weeks)", "Crash cost per week"]]
    parts += [["007", "x", b / 7, a / 7, c * 7] for b, a, c in COMPONENTS] + [["7", "stray", 1, 1, 0]]
    for arguments in (
        [minimax.csv(CLEAN), "--components", minimax.csv(parts, "parts.csv")],
        [workbook("a.xlsx", A=CLEAN, B=parts)],
    ):
        first, second = minimax.rows(*arguments)
        assert (first["order_quantity"], second["lead_time_days"]) == approx((142.0564, 14), abs=5e-5)
        assert 'A5: sku = "7" is not among the items' in minimax.said


def test_duplicate_codes_are_reported_and_solved(minimax):
    rows = minimax.rows(minimax.csv([*CLEAN, ROWS[0]]))
    assert rows[2]["order_quantity"] == approx(159.5255, abs=5e-5)
    assert "Duplicate code" in rows[0]["notes"]
    assert 'A4: sku = "007" is a duplicate of items.csv A2' in minimax.said


def test_one_bad_row_among_good_ones(minimax):
    rows = [
        [*HEADER, "min_order", "max_order"],
        ROWS[0],
        ["bad", 600, "seven", 200, 20, 1, 1, 7],
        ["split", 1, 200, 7, 1, 1, 0.9, 1, 1, 9, 9],
    ]
    first, bad, split, rules, last = minimax.rows(minimax.csv([*rows, ["rules", *ROWS[0][1:], 9, 8], ROWS[1]]), code=1)
    check([first, last])
    assert bad["order_quantity"] is None
    assert 'C3: demand_sd = "seven" is not a number' in bad["error"] and 'F3: fill_rate = "1" must be' in bad["error"]
    assert "row 4: it has more cells than the header" in split["error"]
    assert 'J5: max_order = "8" is below min_order' in rules["error"]


def flawed(path):
    """An error cell where a blank would be allowed, and a code that shows leading zeros."""
    book = openpyxl.load_workbook(workbook(path, Items=[*CLEAN, ["err", *ROWS[0][1:6], "=1/0", 56]]))
    book.active["A2"].value, book.active["A2"].number_format = 7, "000"
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm"])
def test_error_cells_and_formulas_without_values(minimax, suffix):
    book = openpyxl.load_workbook(flawed("a.xlsx"))
    book.active.append(["n/a", *ROWS[0][1:6], "#N/A", 56])
    book.active.append(["date", *ROWS[0][1:7], dt.date(2025, 1, 7)])
    book.save(f"b.{suffix}")
    *good, formula, error, date = minimax.rows(f"b.{suffix}", code=1)
    check(good)
    assert "Items!G4" in formula["error"] and "no stored value" in formula["error"]
    assert "Items!G5: backorder_rate = #N/A" in error["error"]
    assert "is a date" in date["error"]


def test_xls(minimax):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Items", cell_overwrite_ok=True)
    for row, cells in enumerate([*CLEAN, ROWS[0]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(1, 0, 7, xlwt.easyxf(num_format_str="000"))
    sheet.row(3).set_cell_error(6, 0x07)
    book.save("items.xls")
    *good, bad = minimax.rows("items.xls", code=1)
    check(good)
    assert "G4: backorder_rate = #DIV/0!" in bad["error"]


@pytest.mark.system
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_files_saved_by_libreoffice(minimax, tmp_path, kind):
    *good, bad = minimax.rows(*by_libreoffice([flawed("a.xlsx")], tmp_path / "saved", kind), code=1)
    check(good)
    assert "G4: backorder_rate = #DIV/0!" in bad["error"]


@pytest.mark.parametrize(
    "name, content, said",
    [
        ("a.xlsx", b"", "damaged"),
        ("a.xlsx", b"PK\x03\x04 and then nothing", "damaged"),
        ("a.xls", b"<html><table>", "not really a workbook"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password-protected"),
        ("a.csv", b"", "is empty"),
        ("a.csv", b"sku,demand_sd\n", "no items"),
        ("a.csv", b'sku,demand_sd\n"A,1\nB,2\n', "row 2 has a stray or unclosed quotation mark"),
        ("a.csv", bytes(range(256)), "a.csv is not"),
    ],
)
def test_unusable_files(minimax, name, content, said):
    Path(name).write_bytes(content)
    assert said in minimax.refusal("solve", name, "-o", "plan.csv")
    assert not Path("plan.csv").exists()


@pytest.mark.parametrize("limit, said", [("FILE_BYTES", "2 bytes"), ("UNPACKED_BYTES", "unpacked"), ("ROWS", "2 rows")])
def test_limits(minimax, monkeypatch, limit, said):
    monkeypatch.setattr(limits, limit, 2)
    assert said in minimax.refusal("solve", workbook("a.xlsx", Items=CLEAN))


@pytest.mark.parametrize("cell", ["XFD1", "XFD3", "XFD6000", "XFD1048576"])
def test_a_stray_cell_far_away_costs_no_memory(minimax, cell):
    book = openpyxl.load_workbook(workbook("a.xlsx", Items=CLEAN))
    book.active[cell] = 1
    book.save("a.xlsx")
    check(minimax.rows("a.xlsx"))
    assert sum(map(len, Document("a.xlsx", "items").grid("Items").rows)) < 100_000


def test_error_cells_in_prefixed_xml(minimax):
    workbook("a.xlsx", Items=changed("backorder_rate", values=["#REF!", 1]))
    with zipfile.ZipFile("a.xlsx") as plain, zipfile.ZipFile("b.xlsx", "w") as prefixed:
        for name in plain.namelist():
            xml = plain.read(name)
            if "worksheets/" in name:
                xml = xml.replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"xmlns=", b"xmlns:x=")
            prefixed.writestr(name, xml)
    assert "#REF!" in minimax.rows("b.xlsx", code=1)[0]["error"]


def test_a_default_never_overrides_what_an_item_says_in_another_way(minimax):
    rows = [
        ["sku", "demand_mean", "unit_cost", "holding_rate", "holding_cost"],
        ["own", 10, 3.2, 0.25, None],
        ["half", 10, 3.2, None, None],
        ["typed", None, 3.2, 0.25, 5],
    ]
    defaults = {"holding_cost": 20, "annual_demand": 130, "demand_sd": 0, "order_cost": 50, "fill_rate": 0.9}
    others = [["backorder_rate", 0], ["lead_time_days", 7]]
    found = minimax.rows(workbook("a.xlsx", Items=rows, Defaults=[*defaults.items(), *others]))
    economic = [(2 * demand * 50 / holding) ** 0.5 for demand, holding in ((520, 0.8), (520, 20), (130, 5))]
    assert [row["order_quantity"] for row in found] == approx(economic)
    assert "The default holding_cost is not used for 1 item" in minimax.said


@pytest.mark.parametrize("code, encoding", [("骋粒圭竟", "gbk"), ("嬉向表ウォガゲ", "cp932"), ("쇽쁜섬", "cp949")])
def test_east_asian_code_pages_are_not_taken_for_western_text(minimax, code, encoding):
    assert "--encoding" in minimax.refusal("solve", minimax.csv([["sku"], [code]], encoding=encoding))
