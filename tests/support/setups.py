"""A small setup, and how a user answers it."""

import datetime as dt

import openpyxl
from pytest import approx

import xlfuncs

TODAY = dt.date(2026, 3, 30)
WEEKS = [TODAY - dt.timedelta(weeks=back) for back in range(12, 0, -1)]
COSTS = {"order_cost": 50, "holding_cost": 2, "fill_rate": "95%", "lead_time_days": 14}
LEDGER = [["fecha", "codigo", "cantidad", "tipo_mov"]] + [
    [day, code, units, kind]
    for day in WEEKS
    for code in ("A1", "007")
    for units, kind in ((14, "S"), (50, "E"), (7, "D"))
]
STOCK = [["Artigo", "Saldo", "A caminho"], ["A1", 21, 30], ["007", 70, 0]]


def answer(path="buying.xlsx", columns=(), values=(), settings=(), typed=()):
    """Columns and values are by header, or by table and header."""
    book = openpyxl.load_workbook(path)
    for table, header, _, field, _ in book["Columns"].iter_rows(min_row=2):
        field.value = dict(columns).get((table.value, header.value), dict(columns).get(header.value, field.value))
    for table, _, value, _, _, counts_as, _ in book["Values"].iter_rows(min_row=2):
        counts_as.value = dict(values).get((table.value, value.value), dict(values).get(value.value, counts_as.value))
    for setting, value, *_ in book["Settings"].iter_rows(min_row=2):
        value.value = dict(settings).get(setting.value, value.value)
    for row, cells in enumerate(typed, 2):
        for column, header in enumerate(book["Item fields"][1], 1):
            book["Item fields"].cell(row, column, cells.get(header.value))
    book.save(path)


def sheet(name, path="buying.xlsx"):
    header, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows if any(row)]


def counts(result):
    return {row["sku"]: (row["on_hand"], row["on_order"], row["days_of_cover"]) for row in result.rows}


def warnings(result):
    return [line for line in result.messages if line.startswith("Warning")]


def run(path="buying.xlsx"):
    return xlfuncs.orders(path, today=TODAY)


TRUTH = {"A1": (21, 30, approx(21)), "007": (70, 0, approx(70))}
