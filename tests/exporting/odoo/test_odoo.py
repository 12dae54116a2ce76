"""A real Odoo 19 imports our files, and we read its own exports. The script ``run`` beside this starts it.

Each file that it takes, and each that it gives, is kept in ``accepted/`` for ``test_accepted_by_odoo.py``.
"""

import datetime as dt
import json
import os
import subprocess
from pathlib import Path

import pytest
from odoo_files import ACCEPTED, DUE_TODAY, ITEMS, STOCKS, assert_no_second_order, undated, write_all

pytestmark = pytest.mark.odoo

TODAY = dt.date.today()
DUE = str(TODAY + dt.timedelta(28))
ORDERS, RULES = "purchase.order", "stock.warehouse.orderpoint"
EXPORTS = {
    "its stock.csv": ("product.product", "default_code name qty_available uom_id standard_price"),
    "its open orders.csv": (
        ORDERS,
        "order_line/product_id/default_code order_line/product_qty order_line/qty_received order_line/product_uom_id "
        "order_line/date_planned order_line/state",
    ),
    "its prices.csv": (
        "product.supplierinfo",
        "partner_id product_tmpl_id/default_code product_code min_qty product_uom_id price currency_id delay "
        "date_start date_end",
    ),
}


@pytest.fixture
def odoo(minimax):
    """A fresh Odoo with the business's products, beside our files for it."""
    home = Path(os.environ["ODOO_RUNNING_IN"])
    command = [home / "venv/bin/python", Path(__file__).with_name("odoo_host.py"), home / "odoo.conf", "shop"]
    environment = os.environ | {"PYTHONPATH": str(home / "root/usr/lib/python3/dist-packages")}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment) as host:

        def call(*arguments):
            print(json.dumps(arguments), file=host.stdin, flush=True)
            answer = json.loads(host.stdout.readline())
            assert "error" not in answer, answer["error"]
            return answer["value"]

        def load(model, name):
            (ACCEPTED / name).write_text(undated(name, TODAY), "utf-8")
            return call("import_file", model, name)

        assert call("version").startswith("19.")
        call("start", ITEMS, {"North": "NO"}, "007")
        call.load = load
        write_all(TODAY)
        yield call
        assert call("listening_ports") == []


def test_the_round_trip(odoo, minimax):
    assert odoo.load(RULES, "rules.csv") == odoo.load(RULES, "rules.csv") == []
    assert odoo("rules") == [[sku, "WH/Stock", 68, 67 + 138] for sku in sorted(STOCKS)]
    assert odoo("replenish") == {"007": 13 * 12, "A-1": 138, "EMPTY": 205}  # 007 lacks 147, and comes in dozens

    ordered = [[sku, vendor, 138, "Units", 80.25, "USD", DUE, "WH"] for sku, vendor in DUE_TODAY]
    assert odoo.load(ORDERS, "orders.csv") == odoo.load(ORDERS, "orders.csv") == []
    assert [line[:-1] for line in odoo("purchase_lines")] == ordered
    odoo("confirm", ORDERS)
    assert odoo.load(ORDERS, "orders.csv") == []
    assert [line[:-1] for line in odoo("purchase_lines")] == ordered
    assert all(line[-1] in Path("orders.csv").read_text("utf-8") for line in odoo("purchase_lines"))
    assert odoo("incoming", "WH/Stock") == {sku: 138 for sku, _ in DUE_TODAY}
    assert odoo("replenish") == {}

    odoo("receive", "A-1", 38)
    odoo("set_lead_times", 28)
    for name, (model, fields) in EXPORTS.items():
        odoo("export_file", model, fields.split(), name)
        (ACCEPTED / name).write_text(undated(name, TODAY), "utf-8")
    assert_no_second_order(minimax, TODAY)


def test_a_changed_list_updates_its_lines_but_removes_none(odoo):
    assert odoo.load(ORDERS, "orders.csv") == odoo.load(ORDERS, "changed.csv") == []
    assert [line[:3:2] for line in odoo("purchase_lines")] == [["007", 138], ["A-1", 138], ["EMPTY", 150]]


def test_dozens_and_euros_for_a_second_warehouse(odoo):
    assert odoo.load(ORDERS, "north.csv") == []
    assert [line[2:-1] for line in odoo("purchase_lines")] == [[12, "Dozens", 12 * 80.25, "EUR", DUE, "NO"]]
    odoo("confirm", ORDERS)
    assert odoo("incoming", "NO/Stock") == {"A-1": 144}


def test_what_it_assumes_is_what_we_warn_of(odoo):
    assert odoo.load(ORDERS, "unlabelled.csv") == []
    assert [line[2:6] for line in odoo("purchase_lines")] == [[138, "Dozens", 80.25, "EUR"]]
    odoo("clear", ORDERS)
    assert odoo.load(ORDERS, "gaps.csv") == []
    assert [line[3:5] for line in odoo("purchase_lines")] == [[False, 0.004], ["Units", 0]]
    odoo("clear", ORDERS)
    assert "Currency" in " ".join(odoo.load(ORDERS, "home.csv"))
    assert odoo("purchase_lines") == []


def test_a_transfer_imported_twice_is_there_once(odoo):
    for _ in range(2):
        (message,) = odoo.load("stock.picking", "depot transfers.csv")
        assert 'multiple matches for value "Internal Transfers"' in message
    odoo("confirm", "stock.picking")
    sent = float(Path("depot transfers.csv").read_text().strip().split(",")[-1])
    assert odoo("incoming", "NO/Stock") == {"0042": sent}
