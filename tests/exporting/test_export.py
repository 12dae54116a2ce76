"""From an order workbook or a plan to other systems' files, and to purchase orders."""

import datetime as dt
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from buying import ITEMS, TOLD, edited, read, written
from spreadsheets import TEMPLATES
from trading import CERTAIN, MONDAY, column, day, items, listed

import xlfuncs

DUE = str(day(14))


def exported(minimax, to, *flags, source="orders.xlsx", code=0, **dialect):
    result = minimax("export", source, "--to", to, *flags, "-o", "out.csv")
    assert result.exit_code == code, result.stderr
    minimax.said = result.stderr
    return read(**dialect)


def test_odoo_gets_the_orders_as_the_buyer_left_them(minimax):
    edited(written(), _007=500, B=12, C=None, E=0)
    header, *rows = exported(minimax, "odoo")
    assert header[:4] == ["id", "partner_id", "date_order", "order_line/product_id"]
    assert [row[1:7] for row in rows] == [
        ["Acme", str(MONDAY), "007", "500", "1.99", DUE],
        ["", "", "B", "12", "2", DUE],
        ["S2/1", str(MONDAY), "D", "100", "3", DUE],
    ]
    assert rows[0][0].startswith("MM-20260302-") and not rows[1][0] and "4 lines changed" in minimax.said


def test_a_column_that_we_cannot_fill_is_named_or_set(minimax):
    written()
    header, *rows = exported(minimax, "erpnext", "--set", "company=Shop", "--set", "uom=Nos", "--set", "Project=P1")
    assert [row[header.index("UOM (Items)")] for row in rows] == ["Nos", "Nos", "Box", "Nos"]
    assert (rows[1][header.index("Company")], rows[1][-1], header[-1]) == ("Shop", "P1", "Project")
    assert 'left empty: "Target Warehouse (Items)", "Supplier" on 1 row, "Rate (Items)" on 1 row' in minimax.said


def test_references_stay_with_the_list_and_differ_between_lists(minimax):
    def references(path):
        return [row[0] for row in exported(minimax, "odoo", source=path)[1:] if row[0]]

    first = references(written())
    assert len(set(first)) == 4 and references(written("again.xlsx", ITEMS[::-1])) == first
    assert references(edited("orders.xlsx", B=5)) == first
    assert not set(references(written("other.xlsx", ITEMS[:4]))) & set(first)


def test_each_location_is_an_order_where_the_system_needs_that(minimax):
    written(rows=[row | {"sku": "A", "location": site} for row, site in zip(items(0, 0), "NS", strict=True)])
    header, *rows = exported(minimax, "tryton")
    assert [row[header.index("warehouse")] for row in rows] == ["N", "S"] and rows[0][2] != rows[1][2]
    assert [row[1] for row in exported(minimax, "erpnext")[1:]] == ["Acme", ""]


@pytest.mark.parametrize(
    "sheet, label, value, words",
    [
        *(("Today", "Order now", each, "Order now = ") for each in ("ten", -5, "#REF!", True, 1e20, "=1+1", MONDAY)),
        ("Today", "Unit price", "cheap", "Unit price = "),
        ("Today", "Deliver by", "soon", "no clear date"),
        ("Today", "Deliver by", day(-1), "before the order's date"),
        ("Today", "SKU", None, "SKU is required"),
        ("By supplier", "Order now", 7, "type it on Today"),
    ],
)
def test_a_bad_edit_is_named_by_its_cell_and_nothing_is_written(minimax, sheet, label, value, words):
    book = openpyxl.load_workbook(written())
    row = next(row[0].row for row in book[sheet].iter_rows() if row[0].value == "D")
    letter = next(cell.column_letter for cells in book[sheet].iter_rows() for cell in cells if cell.value == label)
    edited("orders.xlsx", sheet, label, D=value)
    for output in (["--to", "odoo", "-o", "out.csv"], ["-o", "out/"]):
        said = minimax.refusal("export", "orders.xlsx", *output)
        assert f"{sheet}!{letter}{row}:" in said and words in said
    assert [each.name for each in Path().iterdir()] == ["orders.xlsx"]


def test_a_broken_pack_or_minimum_is_sent_with_a_warning(minimax):
    edited(written(), _007=55)
    assert ["007", "55"] in [row[3:5] for row in exported(minimax, "odoo")]
    assert "not in whole packs of 10" in minimax.said and "below its minimum of 150.00" in minimax.said


def test_a_template_keeps_its_columns_separator_and_ways(minimax):
    template = (
        "Artikelnummer;Lieferant;Menge;Preis;Liefertermin;Kostenstelle;Barcode;Größe\r\nX;Y;1;2,50;31.12.2025;;;\r\n"
    )
    Path("in.csv").write_bytes(template.encode("cp1252"))
    edited(written(), _007=500)
    header, _, first, *_ = exported(minimax, "in.csv", "--set", "Kostenstelle=040", delimiter=";", encoding="cp1252")
    assert header == template.split("\r\n")[0].split(";") and '"Größe"' in minimax.said
    assert first == ["007", "Acme", "500", "1,99", "16.03.2026", "040", "0123", ""]


def test_the_templates_of_zoho_and_shopify(minimax):
    written(rows=ITEMS[:4])
    zoho = "Purchase Order Number,Purchase Order Date,Delivery Date,Vendor Name,Item Name,QuantityOrdered,Item Price"
    rows = exported(minimax, minimax.csv([zoho.split(",")], "zoho.csv"), "--date-format", "mm/dd/yyyy")
    assert rows[1][1:] == ["03/02/2026", "03/16/2026", "Acme", "Oil, 1 l", "100", "2"] and rows[2][4] == "C"
    shopify = minimax.csv([["SKU", "Barcode", "Supplier SKU", "Quantity", "Cost", "Tax"]], "shopify.csv")
    assert exported(minimax, shopify)[1] == ["007", "0123", "0099", "100", "2", ""]
    assert "no column for the supplier" in minimax.said
    assert minimax("export", "orders.xlsx", "--to", shopify, "-o", "each/").exit_code == 0
    assert sorted(read(each)[1][0] for each in Path("each").iterdir()) == ["007", "C", "D"]


def test_what_cannot_be_followed_is_refused(minimax):
    written()
    odd = minimax.csv([["Thing", "How many"]], "odd.csv")
    for flags, words in (
        (["--to", odd, "-o", "out.csv"], '--map "HEADER=sku"'),
        (["--to", odd, "--map", "Thing=sku", "--map", "How many=quantity", "-o", odd], "is an input"),
        (
            ["--to", odd, "--map", "Thing=sku", "--map", "How many=quantity", "--set", "X=1", "-o", "out.csv"],
            "no column",
        ),
        (["--to", "sap", "-o", "out.csv"], "odoo, odoo19, erpnext, tryton"),
        (["--to", "odoo", "-o", "orders.xlsx"], "must end in .csv"),
        (["--to", "odoo", "--date-format", "%n", "-o", "out.csv"], "dd.mm.yyyy"),
        (["-o", "out.csv"], "--to"),
    ):
        assert words in minimax.refusal("export", "orders.xlsx", *flags)
    assert "neither an order workbook nor a plan" in minimax.refusal("export", odd, "--to", "odoo", "-o", "out.csv")
    assert not Path("out.csv").exists()


def test_text_stays_text(minimax):
    written(rows=items(0, sku="=1+1", supplier="../@x"))
    assert exported(minimax, "odoo")[1][3] == "'=1+1" and "--as-is" in minimax.said
    assert exported(minimax, "odoo", "--as-is")[1][3] == "=1+1"
    minimax("export", "orders.xlsx", "-o", "out/")
    (path,) = Path("out").iterdir()
    assert [cell.data_type for row in openpyxl.load_workbook(path).active for cell in row if cell.value == "=1+1"] == [
        "s"
    ]


def test_a_purchase_order_has_what_the_supplier_needs_and_none_of_our_notes(minimax):
    late = [{"supplier": "Acme", "order_date": day(-ago), "receipt_date": day(20 - ago)} for ago in (30, 40, 50)]
    result = listed([ITEMS[0] | {"on_hand": 200}, *ITEMS[1:]], receipts=late, **TOLD)
    result.save("orders.xlsx")
    result.save("direct/")
    minimax("export", "orders.xlsx", "-o", "out/", "--set", "From=Corner Shop")
    names = sorted(each.name for each in Path("out").iterdir())
    assert len(names) == 4 and names == sorted(each.name for each in Path("direct").iterdir())
    rows = [
        [cell for cell in row if cell]
        for row in openpyxl.load_workbook(f"out/{names[0]}", data_only=True).active.values
    ]
    assert list(filter(None, rows)) == [
        ["Purchase order"],
        ["Supplier", "Acme"],
        ["Reference", f"MM-20260302-{names[0][-13:-5]}"],
        ["Date", dt.datetime(2026, 3, 2)],
        ["From", "Corner Shop"],
        ["Line", "Your code", "Our code", "Description", "Deliver by", "Quantity", "Unit price", "Value"],
        [1, "0099", "007", "Oil, 1 l", dt.datetime(2026, 3, 16), 100, 2, 200],
        ["Total", 200],
    ]
    assert "not part of this list" in minimax("export", edited("orders.xlsx", D=0), "-o", "out/").stderr


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_each_system_orders_when_we_would(minimax, name):
    """At every stock from far below the reorder point to above it, by each system's own documented rule."""
    item = CERTAIN | {"demand_sd": 30, "pack_size": 1}
    xlfuncs.plan([item | {"sku": "007"}, item | {"sku": "Z", "annual_demand": 0}]).save(name)
    stocks = np.arange(-100, 300)
    ours = np.array(column(listed([item | {"sku": str(each), "on_hand": each} for each in stocks.tolist()])))

    (_, (sku, _, least, most, multiple, _)) = exported(minimax, "odoo", source=name)
    assert sku == "007" and "nothing to order: Z" in minimax.said
    assert ((stocks < int(least)) * ((int(most) - stocks) // int(multiple) * int(multiple)) == ours).all()
    (_, (_, _, level, size, _)) = exported(minimax, "erpnext", source=name)
    assert ((stocks <= int(level)) == (ours > 0)).all() and int(size) == ours[ours > 0].min()
    (_, (*_, least, _)) = exported(minimax, "tryton", source=name)
    assert ((stocks < int(least)) == (ours > 0)).all() and "only approximate" in minimax.said


def test_rules_in_a_template_from_a_live_workbook(minimax):
    central = [["No.", "Reordering Policy", "Reorder Point", "Reorder Quantity", "Safety Stock Quantity"]]
    rows = exported(minimax, minimax.csv(central, "central.csv"), source=TEMPLATES / "policy.xlsx")
    assert rows[1][1:] == ["Fixed Reorder Qty.", "64", "142", "0"]


def test_a_row_with_an_error_gets_no_rule_and_goods_by_weight_keep_their_parts(minimax):
    xlfuncs.plan(items({"annual_demand": 26, "pack_size": 0.3}, {"fill_rate": 2})).save("plan.xlsx")
    (_, rule) = exported(minimax, "odoo", source="plan.xlsx", code=1)
    assert rule[2:5] == ["1.001", "9.4", "8.4"] and "with an error: B" in minimax.said


@pytest.mark.parametrize("label, total", [("Total", 500), ("Ergebnis", 500), ("Total", "=SUBTOTAL(109,D2:D6)")])
def test_a_total_row_is_no_order_line_but_a_row_added_by_hand_is(minimax, label, total):
    def with_last_row(sku, quantity):
        book = openpyxl.load_workbook(written())
        cells = {"SKU": sku, "Order now": quantity}
        book["Today"].append([cells.get(header.value) for header in book["Today"][1]])
        book.save("orders.xlsx")
        return sorted(row[3] for row in exported(minimax, "odoo")[1:])

    assert with_last_row(label, total) == ["007", "C", "D", "E"]
    assert with_last_row("NEW", 7) == ["007", "C", "D", "E", "NEW"]


def test_a_plan_is_read_as_a_spreadsheet_saved_it_again(minimax):
    rows = [["Our plan"], ["SKU", "ORDER QUANTITY", "Reorder Point"], ["A", "142,0564", "64,86"], ["B", "1.200", "30"]]
    plan = minimax.csv([*rows, ["Total", "1.342,0564", "94,86"]], "plan.csv", delimiter=";")
    assert [row[2:4] for row in exported(minimax, "tryton", source=plan)[1:]] == [
        ["purchase", "65"],
        ["purchase", "31"],
    ]
    assert read()[2][4] == "1230"


def test_a_hidden_row_counts_a_deleted_one_does_not_and_other_edits_are_taken(minimax):
    edited(written(), label="Supplier", D="Acme")
    edited("orders.xlsx", label="Unit price", D=2.75)
    book = openpyxl.load_workbook(edited("orders.xlsx", label="Deliver by", D=day(30)))
    rows = {row[0].value: row[0].row for row in book["Today"].iter_rows()}
    book["Today"].delete_rows(rows["E"])
    book["Today"].row_dimensions[rows["C"]].hidden = True
    book.save("orders.xlsx")
    assert [row[1:2] + row[3:7] for row in exported(minimax, "odoo")[1:]] == [
        ["Acme", "007", "100", "2", DUE],
        ["", "D", "100", "2.75", str(day(30))],
        ["S*/1", "C", "200", "2", DUE],
    ]


def test_one_order_that_cannot_be_written_leaves_the_others_as_they_were(minimax):
    minimax("export", written(), "-o", "out/")
    *_, last = paths = sorted(Path("out").iterdir())
    for path in paths:
        path.write_text("before")
    last.chmod(0o444)
    assert f"Cannot write {last}" in minimax.refusal("export", "orders.xlsx", "-o", "out/")
    assert [path.read_text() for path in Path("out").iterdir()] == ["before"] * 4
