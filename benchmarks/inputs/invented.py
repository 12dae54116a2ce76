"""Small seeded files in the shapes of the public ones, on which the tests run every script with --tiny."""

import datetime as dt

import numpy as np
from common import write_csv

from .catalogues import later

ITEMS, WEEKS, MONTHS = 12, 30, 18
CODES = [f"A{number}" for number in range(ITEMS)]
STORE_CODES = [f"A{number // 3}_CA_{number % 3}" for number in range(ITEMS)]


def _sales(rng, periods):
    """Return overdispersed sales of slow and fast items, with a row an item."""
    means = np.geomspace(2, 60, ITEMS)[:, None]
    return rng.poisson(rng.gamma(4, means / 4, (ITEMS, periods))).tolist()


def _wide(labels, rows, codes=CODES):
    return [["sku", *labels], *([code, *row] for code, row in zip(codes, rows, strict=True))]


def _by_location(labels, rows):
    return [["sku", "location", *labels], *([number // 2, number % 2, *row] for number, row in enumerate(rows))]


def _prices(rng, codes=CODES):
    """Return the prices, of which the last is blank."""
    return _wide(["unit_cost"], [*rng.uniform(1, 9, (ITEMS - 1, 1)).round(2).tolist(), [""]], codes)


def write(folder):
    """Write every file that the scripts read, with the blanks and returns that the public ones have."""
    rng = np.random.default_rng(0)
    weeks = [later(dt.date(2021, 1, 4), week, is_monthly=False) for week in range(WEEKS)]
    months = [later(dt.date(2021, 1, 1), month, is_monthly=True) for month in range(MONTHS)]

    carparts = _sales(rng, MONTHS)
    carparts[0][-1] = ""
    m5 = _sales(rng, WEEKS)
    m5[0][:3] = ["", "", ""]
    retail = _sales(rng, WEEKS)
    retail[0][5] = -2
    retail_lines = [
        [code, week, units]
        for code, row in zip(CODES, retail, strict=True)
        for week, units in zip(weeks, row, strict=True)
        if units
    ]
    in_stock = rng.random((ITEMS, WEEKS)) < 0.95
    promotions = [
        ["Promotion", week, week + dt.timedelta(6), code]
        for number, code in enumerate(CODES)
        for week in weeks[number % 7 :: 7]
    ]
    tables = {
        "jewelry": _wide([f"{week:%G-W%V}" for week in weeks], _sales(rng, WEEKS)),
        "carparts": _wide([f"{month:%Y-%m}" for month in months], carparts),
        "online_retail_weekly": [["StockCode", "week_start", "Quantity"], *retail_lines],
        "vn2": _by_location(weeks, (in_stock * _sales(rng, WEEKS)).tolist()),
        "vn2_in_stock": _by_location(weeks, in_stock.astype(int).tolist()),
        "m5": _wide(weeks, m5, STORE_CODES),
        "m5_items": _prices(rng, STORE_CODES),
        "pbs": _wide(months, _sales(rng, MONTHS)),
        "pbs_items": _prices(rng),
        "pasta": _wide(weeks, _sales(rng, WEEKS)),
        "pasta_events": [["name", "start", "end", "sku"], *promotions],
    }
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
