"""Exports in random mixes of layouts give the right demand or a question."""

import random

from pytest import approx
from sales_exports import UNITS, WEEKS, iso, planned, weekly

from solver import InputError


def random_export(rng):
    """Three items that sell 10, 30 and 90 a week, in a random mix of layouts. Gives items, history, keywords."""
    by_site, sign = rng.random() < 0.4, rng.choice([1, 1, -1])
    keys = [("007", "N"), ("007", "S"), ("B2", "N")] if by_site else [("007",), ("B2",), ("C3",)]
    header = [rng.choice(["SKU", "Item No.", "Material", "unique_id", "Product Code"]), rng.choice(["Plant", "Store"])]
    header = header[: len(keys[0])]
    items = [header, *keys]
    if rng.random() < 0.3:
        keys = [(key[0].lstrip("0").lower(), *key[1:]) for key in keys]
    form = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%G-W%V", "%G%V", "W%V", "%Y-%m-%d 08:00 CEST"])
    rows, keywords = [], {}
    if rng.random() < 0.35:
        step, order = 1 if "%V" in form else rng.choice([1, 2, 4]), rng.choice([1, -1])
        header = [*header, *[f"{day:{form}}" for day in WEEKS[::step]][::order], "Total"]
        for key, scale in zip(keys, (1, 3, 9), strict=True):
            totals = [sign * scale * sum(UNITS[at : at + step]) for at in range(0, 16, step)]
            rows.append([*key, *totals[::order], sum(totals)])
        rows += [
            ["Grand Total", *[None] * by_site, *map(sum, list(zip(*rows, strict=True))[1 + by_site :])]
        ] * rng.randint(0, 1)
    else:
        split, cancelled, grouped = (rng.random() < 0.3 for _ in range(3))
        when = ["Year", "Week"] if split else ["Week" if "%V" in form else rng.choice(["Date", "Order Date", "ds"])]
        header = [*header, *when, "Status", rng.choice(["Sales", "Amount"]), rng.choice(["Qty", "Units sold", "Menge"])]
        for key, scale in zip(keys, (1, 3, 9), strict=True):
            for day, units in zip(WEEKS, UNITS, strict=True):
                label = [None] * len(key) if grouped and day != WEEKS[0] else key
                time = iso(day) if split else [f"{day:{form}}"]
                rows.append([*label, *time, "Shipped", units * 9.5, sign * scale * units])
                rows += [[*([None] * len(key) if grouped else key), *time, "Cancelled", 1, sign * 30]] * cancelled
            rows += [[f"{key[0]} Total", *[None] * (len(header) - 2), sign * scale * 160]] * rng.randint(0, 1)
        if not grouped:
            rng.shuffle(rows)
        keywords = {"where": "Status!=Cancelled"} if cancelled and rng.random() < 0.8 else {}
    return items, [["Sales report"], []] * rng.randint(0, 1) + [header, *rows], keywords


def test_random_mixes_of_layouts_give_the_demand_or_a_question():
    answered = 0
    for seed in range(300):
        items, history, keywords = random_export(random.Random(seed))
        try:
            result = planned(history, items, **keywords)
        except InputError as error:
            assert "--" in str(error), seed
        else:
            assert weekly(result) == approx([10, 30, 90]), seed
            answered += 1
    assert answered > 270
