"""An order workbook, and a buyer who changes it."""

import csv
from pathlib import Path

import openpyxl
from trading import items, listed

ITEMS = items(
    {"sku": "007", "on_hand": 140, "pack_size": 10, "min_order": 50, "supplier_sku": "0099", "description": "Oil, 1 l"},
    {"sku": "B", "on_hand": 900, "max_order": 400},
    {"sku": "C", "on_hand": 40, "supplier": "S*/1", "uom": "Box"},
    {"sku": "D", "on_hand": 140, "supplier": "S2/1", "unit_cost": 3},
    {"sku": "E", "on_hand": 140, "supplier": None, "unit_cost": None},
    Barcode="0123",
)
TOLD = {
    "suppliers": [{"supplier": "Acme", "min_order_value": 150, "free_freight_value": 900, "freight_cost": 0.25}],
    "prices": [{"sku": "007", "min_quantity": 500, "unit_cost": 1.99}],
}


def written(path="orders.xlsx", rows=ITEMS, **told):
    listed(rows, **TOLD | told).save(path)
    return path


def edited(path, sheet="Today", label="Order now", **changes):
    """openpyxl saves no formula's result, so an export cannot lean on one."""
    book = openpyxl.load_workbook(path)
    column = next(cell.column for row in book[sheet].iter_rows() for cell in row if cell.value == label)
    for row in book[sheet].iter_rows():
        if (sku := f"_{row[0].value}" if row[0].value == "007" else row[0].value) in changes:
            row[column - 1].value = changes[sku]
    book.save(path)
    return path


def read(path="out.csv", encoding="utf-8", **dialect):
    with Path(path).open(newline="", encoding=encoding) as file:
        return list(csv.reader(file, **dialect))
