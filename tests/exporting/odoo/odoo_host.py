"""A real Odoo, with no server. It runs in an environment of its own, and answers one line of JSON with another.

All of a run is one transaction, which is never committed.
"""

import csv
import json
import sys
import traceback
import warnings
from pathlib import Path

import odoo.init  # noqa: F401
import psutil
from odoo import api, release
from odoo.modules.registry import Registry
from odoo.tools import config

warnings.simplefilter("ignore")
config.parse_config(["-c", sys.argv[1], "-d", sys.argv[2], "--log-level=critical"], setup_logging=False)
assert not config["http_enable"]
ENV = api.Environment(Registry(sys.argv[2]).cursor(), api.SUPERUSER_ID, {"lang": "en_US", "tz": "UTC"})


def one(model, **values):
    return ENV[model].with_context(active_test=False).search([(name, "=", value) for name, value in values.items()])


def version():
    return release.version


def start(items, warehouses, by_the_dozen):
    """A company in dollars, whose vendors sell in euros, one item by the dozen, and deliver in a day."""
    settings = {"group_uom": True, "group_stock_multi_locations": True, "group_multi_currency": True}
    ENV["res.config.settings"].create(settings).execute()
    euro, dozen = one("res.currency", name="EUR"), one("uom.uom", name="Dozens")
    euro.active = dozen.active = True
    for name, code in warehouses.items():
        ENV["stock.warehouse"].create({"name": name, "code": code})
    for item in items:
        vendor = one("res.partner", name=item["supplier"]) or ENV["res.partner"].create(
            {"name": item["supplier"], "property_purchase_currency_id": euro.id}
        )
        product = ENV["product.product"].create(
            {"name": item["description"], "default_code": item["sku"], "is_storable": True}
            | {"standard_price": item["unit_cost"]}
        )
        price = {"partner_id": vendor.id, "product_tmpl_id": product.product_tmpl_id.id, "currency_id": euro.id}
        if item["sku"] == by_the_dozen:
            price |= {"product_uom_id": dozen.id, "price": 900}
        ENV["product.supplierinfo"].create({"price": 70, "delay": 1} | price)
        if item["on_hand"]:
            ENV["stock.quant"]._update_available_quantity(
                product, ENV.ref("stock.stock_location_stock"), item["on_hand"]
            )


def set_lead_times(days):
    ENV["product.supplierinfo"].search([]).delay = days


def listening_ports():
    return [each.laddr.port for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN]


def import_file(model, path):
    """Import as the screen does, with its own guesses of the encoding and the columns. Return its messages."""
    wizard = ENV["base_import.import"].create(
        {"res_model": model, "file": Path(path).read_bytes(), "file_name": Path(path).name, "file_type": "text/csv"}
    )
    preview = wizard.parse_preview({"quoting": '"', "has_headers": True, "keep_matches": False})
    assert "error" not in preview, preview["error"]
    fields = ["/".join(preview["matches"].get(place, [])) for place in range(len(preview["headers"]))]
    assert all(fields), (preview["headers"], fields)
    result = wizard.execute_import(fields, preview["headers"], preview["options"])
    ENV.invalidate_all()
    return [message["message"] for message in result["messages"]]


def purchase_lines():
    return sorted(
        [
            *(line.product_id.default_code, line.partner_id.name, line.product_qty, line.product_uom_id.name),
            *(line.price_unit, line.currency_id.name, str(line.date_planned.date())),
            *(line.order_id.picking_type_id.warehouse_id.code, line.order_id.origin),
        ]
        for line in ENV["purchase.order.line"].search([])
    )


def confirm(model):
    drafts = one(model, state="draft")
    drafts.button_confirm() if model == "purchase.order" else drafts.action_confirm()


def incoming(location):
    products = ENV["product.product"].with_context(location=one("stock.location", complete_name=location).id).search([])
    return {each.default_code: each.incoming_qty for each in products if each.incoming_qty}


def receive(code, units):
    move = ENV["stock.move"].search([("product_id.default_code", "=", code), ("state", "=", "assigned")])
    move.quantity, move.picked = units, True
    move.picking_id._action_done()


def rules():
    return sorted(
        [each.product_id.default_code, each.location_id.complete_name, each.product_min_qty, each.product_max_qty]
        for each in ENV["stock.warehouse.orderpoint"].search([])
    )


def replenish():
    """Run the rules, and return the units that they put on requests for quotation. Then undo that."""
    with ENV.cr.savepoint() as savepoint:
        before = ENV["purchase.order.line"].search([]).mapped(lambda line: (line.product_id, line.product_uom_qty))
        orderpoints = ENV["stock.warehouse.orderpoint"].search([])
        orderpoints._compute_qty_to_order_computed()
        orderpoints._procure_orderpoint_confirm(company_id=ENV.company)
        after = ENV["purchase.order.line"].search([]).mapped(lambda line: (line.product_id, line.product_uom_qty))
        asked = {product.default_code: units for product, units in set(after) - set(before)}
        ENV.flush_all()
        savepoint.rollback()
    ENV.invalidate_all()
    return asked


def export_file(model, names, path):
    """Export as the screen does, under the fields' labels."""

    def label(name):
        records, labels = ENV[model], []
        for part in name.split("/"):
            labels.append(records.fields_get([part])[part]["string"])
            records = records[part]
        return "/".join(labels)

    with Path(path).open("w", newline="", encoding="utf-8") as file:
        rows = ENV[model].search([]).with_context(import_compat=False).export_data(names)["datas"]
        cells = [["" if cell is False or cell is None else cell for cell in row] for row in rows]
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([list(map(label, names)), *cells])


def clear(*models):
    for model in models:
        records = ENV[model].search([])
        if model == "purchase.order":
            records.button_cancel()
        records.unlink()


for request in sys.stdin:
    function, *arguments = json.loads(request)
    try:
        answer = {"value": globals()[function](*arguments)}
    except Exception:
        answer = {"error": traceback.format_exc()}
    print(json.dumps(answer), flush=True)
