"""A list that mixes boxes, yen and plain lines: what the buyer sees, and what each supplier and system gets."""

from pathlib import Path

import openpyxl
import pytest
from buying import edited, read
from pytest import approx
from spreadsheets import by_ironcalc, by_libreoffice
from trading import MONDAY, items, listed

import xlfuncs

BOXES = {"purchase_uom": "Box", "units_per_purchase_uom": 10}
CARTONS = {"purchase_uom": "Carton", "units_per_purchase_uom": 25}
YEN = {"supplier": "Kyo", "unit_cost": 320, "currency": "JPY"}
#: Every unit costs 2 euros. B orders 200 units, E none, and the others 100.
ITEMS = items(
    {"on_hand": 140} | BOXES,
    {"on_hand": 40},
    {"on_hand": 140} | CARTONS | YEN,
    {"on_hand": 140, "unit_cost": 2.5, "currency": "USD"},
    {"on_hand": 900} | YEN,
    uom="Each",
)
MONEY = {"currency": "EUR", "rate": {"JPY": 0.00625, "USD": 0.8}}
TERMS = {
    "suppliers": [{"supplier": "Acme"}, {"supplier": "Kyo", "min_order_value": 30_000, "currency": "JPY"}],
    "prices": [{"sku": "C", "min_quantity": 500, "unit_cost": 304, "currency": "JPY"}],
}
AS_BOUGHT = ("purchase_quantity", "purchase_uom", "purchase_price", "currency")
ENGINES = [by_ironcalc, pytest.param(by_libreoffice, marks=pytest.mark.system)]


def written(path="orders.xlsx", rows=ITEMS):
    listed(rows, **MONEY, **TERMS).save(path)
    return path


def exported(minimax, to, *labels, flags=(), source="orders.xlsx"):
    result = minimax("export", source, "--to", to, *flags, "-o", "out.csv")
    assert result.exit_code == 0, result.stderr
    minimax.said = result.stderr
    header, *rows = read()
    return sorted([row[header.index(label)] for label in labels] for row in rows)


def for_tryton(minimax, **more):
    labels = ("lines/product", "lines/quantity", "lines/unit", "lines/unit_price")
    return {sku: rest for sku, *rest in exported(minimax, "tryton", *labels, **more)}


def filled_cells(sheet):
    return [cells for row in sheet.values if (cells := [cell for cell in row if cell not in (None, "")])]


def test_each_line_is_also_given_as_its_supplier_gets_it():
    rows = listed([*ITEMS, ITEMS[0] | {"sku": "F", "on_hand": "?"}], **MONEY).rows
    assert [[row[name] for name in AS_BOUGHT] for row in rows] == [
        [10, "Box", 20, "EUR"],
        [200, "Each", 2, "EUR"],
        [4, "Carton", 8000, "JPY"],
        [100, "Each", 2.5, "USD"],
        [0, "Each", 320, "JPY"],
        [None] * 4,
    ]
    assert [(row["order_now"], row["order_value"]) for row in rows[:3]] == [(100, 200), (200, 400), (100, 200)]
    (plain,) = listed(items(140)).rows
    assert [plain[name] for name in (*AS_BOUGHT, "expiring_units")] == [100, None, 2, None, 0]


def test_a_price_comes_back_as_it_was_quoted():
    rows = items(140, unit_cost=19.99, currency="USD", purchase_uom="Box", units_per_purchase_uom=3)
    assert listed(rows, currency="EUR", rate={"USD": 0.9137}).rows[0]["purchase_price"] == 59.97


def test_the_terminal_and_a_cell_show_the_boxes(minimax):
    header = list(dict.fromkeys(name for item in ITEMS for name in item))
    table = [header, *([item.get(name) for name in header] for item in ITEMS)]
    flags = ["--currency", "EUR", "--rate", "JPY=0.00625", "--rate", "USD=0.8", "--today", MONDAY]
    shown = minimax("orders", minimax.csv(table), *flags).stdout
    assert "worth 1,000.00 EUR" in shown and "10 Box" in shown and "4 Carton" in shown and "200 Each" not in shown
    options = [["currency", "EUR"], ["rate: JPY", 0.00625], ["rate: USD", 0.8], ["today", MONDAY]]
    labels, *lines = xlfuncs.MINIMAX_ORDERS(table, options=options, view="list")
    assert {line[0]: line[labels.index("Reason")].partition("Position")[0] for line in lines if line[0] != "E"} == {
        "A": "Buy 10 Box at 20.00 EUR each. ",
        "B": "",
        "C": "Buy 4 Carton at 8,000.00 JPY each. ",
        "D": "Buy 100 Each at 2.50 USD each. ",
    }


@pytest.mark.parametrize(
    "rows, keywords, expected",
    [
        (items(140, uom="Each"), {"currency": "EUR"}, ["Order value"]),
        (ITEMS[:2], {}, ["Purchase quantity", "Purchase unit", "Purchase price", "Order value"]),
        (ITEMS[3:], MONEY, ["Purchase price", "Currency", "Order value (EUR)"]),
    ],
)
def test_today_has_only_the_columns_that_add_something(minimax, rows, keywords, expected):
    listed(rows, **keywords).save("orders.xlsx")
    header = [cell.value for cell in openpyxl.load_workbook("orders.xlsx")["Today"][1]]
    assert header[header.index("Order now") + 1 : header.index("Flag")] == expected


def shown(path):
    book = openpyxl.load_workbook(path, data_only=True)
    header, *rows = book["Today"].values
    labels = ("Purchase quantity", "Purchase price", "Order value (EUR)", "Flag")
    today = {row[0]: [row[header.index(label)] or None for label in labels] for row in rows}
    totals = {row[1]: [row[3], row[7] or None] for row in list(book["Totals"].values)[8:]}
    return today, totals, [row[:5] for row in filled_cells(book["By supplier"])]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_workbook_follows_the_buyer(minimax, tmp_path, engine):
    paths = [written(tmp_path / name) for name in ("same.xlsx", "changed.xlsx")]
    stored = shown(paths[0])
    edited(paths[0])
    edited(edited(paths[1], A=55, C=500), label="Purchase price", D=3)
    same, (today, totals, pages) = map(shown, recalculated := engine(paths, tmp_path / "out"))
    assert same == stored and ["Total", 32_000] in stored[2] and ["The minimum is 30,000.00 JPY."] in stored[2]
    assert today["A"][:3] == [5.5, 20, 110] and today["A"][3] == "Packs of 10"
    assert today["C"][:3] == approx([20, 7600, 950]) and today["D"][2] == approx(240)
    assert (totals["Acme"][0], totals["Kyo"][0]) == approx((110 + 400 + 240, 950))
    assert ["SKU", "Purchase quantity", "Purchase unit", "Purchase price (JPY)", "Order value (JPY)"] in pages
    assert [row[1] for row in pages if row[0] == "Total"] == approx([110 + 400, 300, 152_000])
    assert "more lines" not in str(pages)
    expected = {
        "A": ["5.5", "Box", "20"],
        "B": ["200", "Each", "2"],
        "C": ["20", "Carton", "7600"],
        "D": ["100", "Each", "3"],
    }
    assert for_tryton(minimax, source=recalculated[1]) == for_tryton(minimax, source=paths[1]) == expected
    assert minimax.said.count("Order now = 55") == 1 and "not in whole purchase units of 10" in minimax.said


@pytest.mark.parametrize(
    "sheet, label, value, words",
    [
        ("Today", "Purchase quantity", 6, "type 150 there"),
        ("Today", "Purchase quantity", None, "type 0 there"),
        ("Today", "Purchase quantity", "six", "only follows Order now"),
        ("Today", "Purchase unit", "Each", 'make it "Carton"'),
        ("Today", "Currency", "USD", 'make it "JPY"'),
        ("Today", "Purchase price", "cheap", "Purchase price = "),
        ("By supplier", "Purchase quantity", 100, "type it on Today"),
    ],
)
def test_an_edit_that_would_be_lost_is_refused_by_its_cell(minimax, sheet, label, value, words):
    cells = [cell for row in openpyxl.load_workbook(written())[sheet] for cell in row]
    row = next(cell.row for cell in cells if cell.column == 1 and cell.value == "C")
    letter = next(cell.column_letter for cell in cells if cell.value == label)
    said = minimax.refusal("export", edited("orders.xlsx", sheet, label, C=value), "-o", "out/")
    assert f"{sheet}!{letter}{row}:" in said and words in said and not Path("out").exists()


def test_either_price_may_be_changed_but_not_both(minimax):
    edited(written(), label="Unit price (EUR)", C=2.5)
    assert for_tryton(minimax)["C"] == ["4", "Carton", "10000"]
    edited("orders.xlsx", label="Purchase price", C=9000)
    assert "change only one of them" in minimax.refusal("export", "orders.xlsx", "-o", "out/")
    edited(written(), label="Purchase price", C=7000)
    assert for_tryton(minimax)["C"] == ["4", "Carton", "7000"]
    assert "worth 175.00 EUR, below its minimum of 187.50 EUR" in minimax.said


def test_a_row_added_by_hand_is_in_its_own_unit_and_the_home_currency(minimax):
    book = openpyxl.load_workbook(written())
    cells = {"SKU": "NEW", "Order now": 7, "Unit price (EUR)": 3, "Supplier": "Kyo"}
    book["Today"].append([cells.get(header.value) for header in book["Today"][1]])
    book.save("orders.xlsx")
    labels = ("lines/product", "lines/quantity", "lines/unit_price", "currency")
    assert exported(minimax, "tryton", *labels)[-1] == ["NEW", "7", "3", "EUR"]


def test_a_list_that_has_lost_its_rates_is_refused(minimax):
    book = openpyxl.load_workbook(written())
    header = [cell.value for cell in book["Today"][1]]
    book["Today"].delete_cols(header.index("Rule: exchange rate") + 1, 2)
    book.save("orders.xlsx")
    assert "lost its hidden column" in minimax.refusal("export", "orders.xlsx", "-o", "out/")


def test_a_purchase_order_is_in_one_currency_and_in_purchase_units(minimax):
    listed(ITEMS, **MONEY, **TERMS).save("direct/")
    minimax("export", written(), "-o", "out/")
    direct, sent = (
        {path.name: filled_cells(openpyxl.load_workbook(path, data_only=True).active) for path in Path(each).iterdir()}
        for each in ("direct", "out")
    )
    assert direct == sent
    orders = {(rows[1][1], rows[4][1]): [row[-4:] for row in rows[5:]] for rows in sent.values()}
    assert orders.keys() == {("Acme", "EUR"), ("Acme", "USD"), ("Kyo", "JPY")}
    assert orders["Acme", "EUR"][1:] == [[10, "Box", 20, 200], [200, "Each", 2, 400], ["Total (EUR)", 600]]
    assert orders["Kyo", "JPY"] == [
        ["Quantity", "Unit", "Unit price (JPY)", "Value (JPY)"],
        [4, "Carton", 8000, 32_000],
        ["Total (JPY)", 32_000],
    ]


def test_an_order_keeps_its_reference_whatever_other_currencies_come_and_go(minimax):
    def references():
        rows = exported(minimax, "odoo", "partner_id", "currency_id", "id")
        return {(supplier, currency): reference for supplier, currency, reference in rows if supplier}

    written()
    first = references()
    assert len(set(first.values())) == 3
    edited(edited("orders.xlsx", A=0), label="Supplier", B="Kyo")
    second = references()
    assert second == {key: first[key] for key in (("Acme", "USD"), ("Kyo", "JPY"))}
    listed([item | {"currency": "EUR"} for item in ITEMS]).save("orders.xlsx")  # the same quantities, in one currency
    plain = dict(map(tuple, exported(minimax, "odoo", "partner_id", "id")))
    assert (plain["Acme"], plain["Kyo"]) == (first["Acme", "EUR"], first["Kyo", "JPY"])


def test_a_system_gets_boxes_only_if_it_is_told_that_they_are_boxes(minimax):
    written()
    labels = ("Item Code (Items)", "Quantity (Items)", "UOM (Items)", "Rate (Items)", "Currency")
    assert exported(minimax, "erpnext", *labels)[::2] == [
        ["A", "10", "Box", "20", "EUR"],
        ["C", "4", "Carton", "8000", "JPY"],
    ]
    assert "no column" not in minimax.said
    labels = (
        *(f"order_line/{name}" for name in ("product_id", "product_qty", "product_uom", "price_unit")),
        "currency_id",
    )
    assert exported(minimax, "odoo", *labels)[::2] == [
        ["A", "10", "Box", "20", "EUR"],
        ["C", "4", "Carton", "8000", "JPY"],
    ]


@pytest.mark.parametrize(
    "header, expected, warned_of",
    [
        ("SKU,Qty,Unit,Price,Amount,Currency Code", "C,4,Carton,8000,32000,JPY", []),
        ("SKU,Qty,Purchase UOM,Purchase price", "C,4,Carton,8000", ["currency"]),
        ("SKU,Qty,Price,Amount,Currency", "C,100,320,32000,JPY", ["unit"]),
        ("SKU,Qty", "C,100", ["unit"]),
    ],
)
def test_a_template_agrees_with_itself(minimax, header, expected, warned_of):
    written()
    labels = header.split(",")
    assert exported(minimax, minimax.csv([labels], "template.csv"), *labels)[2] == expected.split(",")
    assert [name for name in ("unit", "currency") if f"no column for the {name}" in minimax.said] == warned_of


def test_the_users_own_columns_of_those_names_are_still_theirs(minimax):
    (item,) = items(140, currency="EUR")
    del item["unit_cost"]
    listed([item | {"Purchase price": 2}]).save("orders.xlsx")
    labels = ["SKU", "Qty", "Purchase price", "Currency"]
    assert exported(minimax, minimax.csv([labels], "template.csv"), *labels) == [["A", "100", "2", "EUR"]]
