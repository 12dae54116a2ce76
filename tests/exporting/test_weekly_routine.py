"""The routine of the manual's first page, week after week, with the slips that people make."""

import csv
import datetime as dt
import os
import random
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from buying import edited, read, written
from setups import answer, sheet

import xlfuncs

EXAMPLE = Path(__file__).parents[2] / "docs" / "example"
LIST, RECORD = "shop orders.xlsx", "shop placed orders.xlsx"
BEANS = "00112"


class Cafe:
    """The manual's café, from next Monday on. Its days' sales are drawn from its past weeks, and none is owed."""

    def __init__(self):
        self.today = dt.date.today() + dt.timedelta(7 - dt.date.today().weekday())
        self.sales, self.items = (read(EXAMPLE / name) for name in ("sales.csv", "stock.csv"))
        shift = self.today - dt.date(2026, 11, 2)
        self.sales[1:] = [[dt.date.fromisoformat(week) + shift, *rest] for week, *rest in self.sales[1:]]
        self.stock = {row[0]: float(row[-1]) for row in self.items[1:]}
        self.weeks = {sku: [int(row[3]) for row in self.sales if row[1:3] == [sku, "Sale"]][-26:] for sku in self.stock}
        self.chance = random.Random(0)
        self.coming = []
        self.demanded = self.served = 0
        for name in ("open", "xdg-open"):  # the launcher would start a spreadsheet program
            Path(name).write_text("#!/bin/sh\n")
            Path(name).chmod(0o755)
        self.save_exports()
        xlfuncs.setup("stock.csv", history="sales.csv", output="shop.xlsx")

    def save_exports(self, *names):
        stock = [self.items[0], *([*row[:-1], self.stock[row[0]]] for row in self.items[1:])]
        for name, rows in {"sales.csv": self.sales, "stock.csv": stock}.items():
            if name in names or not names:
                with Path(name).open("w", newline="", encoding="utf-8") as file:
                    csv.writer(file).writerows(rows)
                noon = dt.datetime.combine(self.today, dt.time(12)).timestamp()
                os.utime(name, (noon, noon))

    def receive(self):
        for sku, units, due in self.coming:
            self.stock[sku] += units * (due == self.today)
        self.coming = [order for order in self.coming if order[2] > self.today]

    def live(self, days):
        for _ in range(days):
            self.receive()
            monday = self.today - dt.timedelta(self.today.weekday())
            for sku, weeks in self.weeks.items():
                wanted = round(self.chance.choice(weeks) / 7 * self.chance.uniform(0.5, 1.5))
                sold = min(wanted, self.stock[sku])
                self.stock[sku] -= sold
                self.demanded += wanted
                self.served += sold
                self.sales.append([monday, sku, "Sale", sold])
            self.today += dt.timedelta(1)

    def launch(self):
        """Return what the run said, and the list's lines by code."""
        answer("shop.xlsx", settings={"today": self.today})
        path = {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
        done = subprocess.run(["sh", "shop.command"], capture_output=True, text=True, env=os.environ | path)
        assert done.returncode == 0, done.stderr
        return done.stderr, {row["SKU"]: row for row in sheet("Today", LIST)}

    def place(self):
        """Export the list, and have the supplier deliver what the file says."""
        xlfuncs.export(LIST, to="odoo", output="import.csv")
        self.coming += [(row[3], float(row[4]), dt.date.fromisoformat(row[6])) for row in read("import.csv")[1:]]

    def on_its_way(self, sku):
        return sum(units for code, units, _ in self.coming if code == sku)


@pytest.mark.skipif(os.name == "nt", reason="needs sh")
def test_twelve_weeks_of_the_cafe(minimax):
    cafe = Cafe()
    notes_typed = set()

    def run(*, is_fresh=True):
        said, lines = cafe.launch()
        assert ("its stock is" in said) != is_fresh
        if is_fresh:
            assert {sku: line["On order"] for sku, line in lines.items()} == {
                sku: cafe.on_its_way(sku) for sku in lines
            }
        ordered = {sku: line["Order now"] for sku, line in lines.items() if line["Order now"]}
        if ordered:
            sku = min(ordered)
            book = openpyxl.load_workbook(edited(LIST, **{sku: ordered[sku] + 10}))
            book["Summary"]["H1"] = note = f"Rang them on {cafe.today}"
            book.save(LIST)
            notes_typed.add(note)
            cafe.place()
        return ordered

    for week in range(12):
        if week == 2:  # the first weeks' shortages were there before any list
            cafe.demanded = cafe.served = 0
        if week % 4 < 2:  # some weeks the van comes before the stock is counted, and others after
            cafe.receive()
        cafe.save_exports(*["sales.csv"] * (week == 7))
        if week != 9:  # a missed week
            ordered = run(is_fresh=week != 7)
            assert not ordered or not run(is_fresh=week != 7), "a second run orders again"
        cafe.live(3)
        if week == 4:
            cafe.save_exports()
            run()
        cafe.live(4)

    assert cafe.served / cafe.demanded >= 0.95
    lists = [openpyxl.load_workbook(path)["Summary"]["H1"].value for path in Path().glob("shop orders*.xlsx")]
    assert len(notes_typed) > 3 and notes_typed <= set(lists)
    assert len(sheet("Placed orders", RECORD)) == len(
        {(row["List"], row["SKU"]) for row in sheet("Placed orders", RECORD)}
    )


@pytest.fixture
def placed(minimax):
    """The café with its first list exported."""
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    xlfuncs.setup("stock.csv", history="sales.csv", output="shop.xlsx")
    result = xlfuncs.orders("shop.xlsx", today="2026-11-02")
    result.save(LIST)
    xlfuncs.export(LIST, output="orders/")
    return result.rows[0]["order_now"]


def beans(today="2026-11-09", **keywords):
    result = xlfuncs.orders("shop.xlsx", today=today, **keywords)
    return result.rows[0]["on_order"], " ".join(result.messages)


def corrected(**cells):
    book = openpyxl.load_workbook(RECORD)
    header, *rows = book.active.iter_rows()
    row = next(row for row in rows if row[2].value == BEANS)
    for title, cell in zip(header, row, strict=True):
        cell.value = cells.get(title.value.replace(" ", "_"), cell.value)
    book.save(RECORD)


def test_a_list_is_recorded_once_however_often_it_is_exported(placed):
    xlfuncs.export(LIST, to="odoo", output="import.csv")
    on_order, said = beans()
    assert on_order == placed and f"of {RECORD} count as on order" in said
    xlfuncs.export(edited(LIST, **{BEANS: 300}), output="orders/")
    assert beans()[0] == 300
    xlfuncs.export(edited(LIST, **{BEANS: 0}), output="orders/")
    assert beans()[0] == 0


def test_a_correction_counts_and_outlasts_another_export(placed):
    corrected(Quantity=100, Due_date=dt.date(2026, 11, 30))
    said = xlfuncs.export(edited(LIST, **{BEANS: 300}), output="orders/")
    assert any("you typed 100 there" in line for line in said) and beans("2026-11-23")[0] == 100
    corrected(Quantity="lots")
    assert "Placed orders!G" in xlfuncs.orders("shop.xlsx", today="2026-11-09").rows[0]["error"]


def test_a_line_counts_from_its_order_until_its_delivery(placed):
    assert [beans(day)[0] for day in ("2026-11-01", "2026-11-15", "2026-11-17")] == [0, placed, 0]


def test_a_delivery_that_the_stock_does_not_show_is_asked_after(placed):
    Path("stock.csv").write_text(Path("stock.csv").read_text().replace(",38", ",0"))
    assert "correct its due date" in beans("2026-11-23")[1]


def test_open_orders_of_its_own_take_the_records_place(placed):
    assert beans(open_orders=[{"sku": BEANS, "quantity": 7, "due_date": "2026-11-16"}])[0] == 7


def test_a_list_in_another_folder_is_recorded_beside_its_setup(placed):
    Path(RECORD).unlink()
    Path("lists").mkdir()
    xlfuncs.orders("shop.xlsx", today="2026-11-02").save("lists/monday.xlsx")
    xlfuncs.export("lists/monday.xlsx", output="orders/")
    assert beans()[0] == placed
    Path("shop.xlsx").rename("gone.xlsx")
    assert any("will not know" in line for line in xlfuncs.export("lists/monday.xlsx", output="orders/"))


def test_two_lists_of_one_day_that_order_the_same_item_get_a_warning(placed):
    xlfuncs.orders("shop.xlsx", today="2026-11-02", open_orders=[], set="order_cost=50").save("other.xlsx")
    assert any("already ordered" in line for line in xlfuncs.export("other.xlsx", output="orders/"))


def test_an_old_list_gets_a_warning(minimax):
    assert any("days ago" in line for line in xlfuncs.export(written(), output="orders/"))
    assert not any("days ago" in line for line in xlfuncs.export(written(today=dt.date.today()), output="orders/"))


def test_only_a_workbook_that_was_changed_is_kept(minimax):
    for quantity in (1, None, 2):
        written()
        if quantity:
            edited("orders.xlsx", D=quantity)
    written()
    kept = [{row["SKU"]: row["Order now"] for row in sheet("Today", path)} for path in Path().glob("orders (*")]
    assert sorted(each["D"] for each in kept) == [1, 2]


def test_a_changed_list_outlasts_the_launcher_of_an_earlier_setup(placed):
    edited(LIST, **{BEANS: 300})
    for _ in range(3):
        Path(LIST).replace("shop orders before.xlsx")  # as that launcher does
        xlfuncs.orders("shop.xlsx", today="2026-11-09").save(LIST)
    assert [sheet("Today", path)[0]["Order now"] for path in Path().glob("shop orders before (*")] == [300]


def test_a_setups_own_sheets_outlast_two_runs(placed):
    book = openpyxl.load_workbook("shop.xlsx")
    book.create_sheet("Mine")
    book.save("shop.xlsx")
    assert "is kept as" in xlfuncs.setup("shop.xlsx")[-1]
    xlfuncs.setup("shop.xlsx")
    assert ["Mine" in openpyxl.load_workbook(path).sheetnames for path in Path().glob("shop (*")] == [True]


def sent():
    xlfuncs.export("orders.xlsx", output="orders/")
    xlfuncs.export("orders.xlsx", to="odoo", output="out.csv")
    return {row[3]: row for row in read()[1:]}


def test_an_added_row_is_no_total_for_equalling_the_others(minimax):
    total = sum(row["Order now"] or 0 for row in sheet("Today", written()))
    book = openpyxl.load_workbook("orders.xlsx")
    header = [cell.value for cell in book["Today"][1]]
    book["Today"].append({1: "NEW", header.index("Order now") + 1: total})
    book.save("orders.xlsx")
    assert float(sent()["NEW"][4]) == total


def test_a_line_that_is_moved_leaves_its_suppliers_code_and_price_behind(minimax):
    edited(written(), label="Supplier", _007="Bolt")
    assert sent()["007"][5] == ""
    (order,) = Path("orders").glob("*Bolt*")
    assert "0099" not in str(list(openpyxl.load_workbook(order).active.values))
    edited("orders.xlsx", label="Unit price", _007=2.5)
    assert sent()["007"][5] == "2.5"
