"""A real Tryton, in memory. It runs in an environment of its own, and answers one line of JSON with another."""

import csv
import datetime as dt
import json
import os
import sys
import traceback
from decimal import Decimal
from pathlib import Path

os.environ |= {"TRYTOND_DATABASE__URI": "sqlite://", "DB_NAME": ":memory:"}

from proteus import Model, Wizard
from trytond.modules.account.tests.tools import create_chart, get_accounts
from trytond.modules.company.tests.tools import create_company
from trytond.tests.tools import activate_modules

CONFIG = activate_modules(["stock_supply", "stock_supply_day"], create_company, create_chart)


def one(model, *domain):
    (found,) = Model.get(model).find([domain])
    return found


def stock_up(items):
    """Each item is a product with its supplier, its lead time and its stock."""
    unit, parties = one("product.uom", "name", "=", "Unit"), {}
    category = Model.get("product.category")(name="Goods", accounting=True, account_expense=get_accounts()["expense"])
    category.save()
    count = Model.get("stock.inventory")(location=one("stock.location", "code", "=", "STO"))
    for item in items:
        if item["supplier"] not in parties:
            parties[item["supplier"]] = Model.get("party.party")(name=item["supplier"])
            parties[item["supplier"]].save()
        template = Model.get("product.template")(name=item["description"], type="goods", default_uom=unit)
        template.purchasable, template.account_category = True, category
        template.products[0].suffix_code, template.products[0].cost_price = item["sku"], Decimal(1)
        template.product_suppliers.new(party=parties[item["supplier"]], lead_time=dt.timedelta(item["lead_time_days"]))
        template.save()
        count.lines.new(product=template.products[0]).quantity = item["on_hand"]
    count.save()
    count.click("confirm")


def add_unit_and_currency(unit, size, code):
    one_piece = one("product.uom", "name", "=", "Unit")
    larger = Model.get("product.uom")(name=unit, symbol=unit, category=one_piece.category, digits=0, rounding=1)
    larger.factor = size
    larger.save()
    Model.get("currency.currency")(name=f"The {code}", symbol=code, code=code).save()


def drafts():
    """Each order's currency and total, and its first line's quantity in the product's own unit."""
    return [
        [each.currency.code, float(each.total_amount), each.lines[0].quantity * each.lines[0].unit.factor]
        for each in Model.get("purchase.purchase").find([("state", "=", "draft")])
    ]


def import_file(model, path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return Model.get(model)._proxy.import_data(header, rows, CONFIG.context)


def confirm_purchases():
    for purchase in Model.get("purchase.purchase").find([]):
        purchase.click("quote")
        purchase.click("confirm")
    return [
        [
            each.reference,
            each.party.name,
            line.product.code,
            line.quantity,
            float(line.unit_price),
            str(line.delivery_date),
        ]
        for each in Model.get("purchase.purchase").find([])
        for line in each.lines
    ]


def replenish():
    Wizard("stock.supply").execute("create_")
    return {each.product.code: each.quantity for each in Model.get("purchase.request").find([("state", "=", "draft")])}


def export_file(model, names, path):
    """As its client does: with the fields' labels as the header, and a product's stock in the warehouse."""
    proxy, context = (
        Model.get(model)._proxy,
        CONFIG.context | {"locations": [one("stock.location", "code", "=", "WH").id]},
    )
    rows = proxy.export_data([each.id for each in Model.get(model).find([])], names, True, context)
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


for line in sys.stdin:
    name, *arguments = json.loads(line)
    try:
        answer = {"value": globals()[name](*arguments)}
    except Exception:
        answer = {"error": traceback.format_exc()}
    print(json.dumps(answer), flush=True)
