"""What the order workbook shows of each line, beside its quantity."""

import re
from zipfile import ZipFile

import openpyxl
import pytest
from histories import event, ordered, steady
from trading import day, items, listed

SOLD = steady(104, 4, 50)
SOLD[-8:, 1:3] = 0


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    things = [
        {"sku": f"P{at}", "description": f"=Thing {at}", "supplier": "Acme", "unit_cost": 1 + at, "Aisle": "03"}
        for at in range(4)
    ]
    path = tmp_path_factory.mktemp("orders") / "orders.xlsx"
    ordered(SOLD, things, events=[event("Sale", 106, 2, lift=1)]).save(path)
    return path


def rows(path, name, top=0):
    header, *found = list(openpyxl.load_workbook(path, data_only=True)[name].values)[top:]
    return [dict(zip(header, row, strict=True)) for row in found]


def test_checks_have_a_sheet_and_are_on_the_suppliers_page(path):
    assert [row["SKU"] for row in rows(path, "Check")] == ["P2", "P1"]
    assert {row["SKU"] for row in rows(path, "By supplier", 1) if row["Check"]} == {"P1", "P2"}
    assert all("stock-out" not in (row["Notes"] or "") for row in rows(path, "Today"))


def test_each_sparkline_draws_the_sales_in_its_own_row(path):
    sheet = openpyxl.load_workbook(path)["Today"]
    xml = ZipFile(path).read("xl/worksheets/sheet1.xml").decode()
    found = re.findall(r"<xm:f>Today!(.*?)</xm:f><xm:sqref>[A-Z]+(\d+)<", xml)
    assert len(found) == 4 and 'displayHidden="1"' in xml
    for cells, row in found:
        item = int(sheet[f"A{row}"].value[1])
        assert [cell.value for cell in sheet[cells][0]] == SOLD[-52:, item].tolist()
        assert (sheet[f"B{row}"].value, sheet[f"B{row}"].data_type) == (f"=Thing {item}", "s")
    assert {row["Aisle"] for row in rows(path, "Today")} == {"03"}


def test_the_chart_has_sales_forecast_events_and_stock(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["Chart"]
    header, *points = list(sheet.values)[31:]
    drawn = {name: [row[at] for row in points if row[at] is not None] for at, name in enumerate(header)}
    assert drawn["Sales"] == SOLD[-65:, int(sheet["C4"].value[1])].tolist()
    assert [at for at, height in enumerate(drawn["Events"]) if height] == [67, 68]
    assert drawn["Forecast"][2] == pytest.approx(2 * drawn["Forecast"][1], rel=0.1)
    assert max(drawn["Stock with today's order"]) > 0 == max(drawn["Stock without it"])


def test_what_will_expire_has_a_column_only_if_there_is_any(path, tmp_path):
    """It sells 70 in the seven days that its 900 keep."""
    listed(items(900, expiry_date=day(6))).save(tmp_path / "orders.xlsx")
    assert rows(tmp_path / "orders.xlsx", "Today")[0]["Will expire"] == 830
    assert "Will expire" not in rows(path, "Today")[0]
