"""An order list whose price lines get their supplier's terms as records, apart from how a table is read."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from trading import MONDAY

from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.planning.pipeline import list_orders
from xlfuncs.views.orders import order_listing

TERMS = ("lead_time_days", "pack_size", "supplier_sku")


class Listed(NamedTuple):
    rows: list[dict]
    messages: list[str]


def listed(rows, terms=None, prices=(), other_suppliers=None, **keywords):
    if terms:
        keywords["suppliers"] = [{"supplier": "Acme"} | terms]
    if prices:
        keywords["prices"] = [{name: line[name] for name in line if name not in TERMS} for line in prices]
    request, options = request_and_options(rows, {"today": MONDAY} | keywords, is_buying=True)
    inputs = load(request, options.ignored, Log())
    side_tables = inputs.side_tables
    if prices:
        days, packs, codes = ([line.get(name) for line in prices] for name in TERMS)
        lines = replace(
            side_tables.prices,
            lead_time_days=np.array(days, dtype=float),
            pack_size=np.array(packs, dtype=float),
            supplier_skus=[code or "" for code in codes],
        )
        side_tables = replace(side_tables, prices=lines)
    catalogue = replace(inputs.catalogue, other_suppliers=other_suppliers)
    order_list = list_orders(catalogue, inputs.sales, options, side_tables, inputs.open_orders)
    listing = order_listing(order_list)
    columns = {field.name: listing.cells(field.name) for field in listing.fields}
    by_line = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    return Listed(by_line, list(map(str, order_list.orders.log.warnings)))
