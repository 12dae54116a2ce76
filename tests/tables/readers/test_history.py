"""The layouts and spellings of a history."""

import datetime as dt
import statistics

import numpy as np
import pytest
from pytest import approx
from spreadsheets import workbook

SETTINGS = ["order_cost=50", "holding_cost=5", "fill_rate=98%", "lead_time_days=14"]
COSTS = [part for setting in SETTINGS for part in ("--set", setting)]
SALES = {"A": [5, 0, 7, 3, 9, 4], "b": [1, 2, 0, 0, 4, 11]}
MONDAYS = [dt.date(2024, 12, 16) + dt.timedelta(weeks=week) for week in range(6)]
MONTHS = [dt.date(2024 + month // 12, month % 12 + 1, 1) for month in range(9, 15)]


def wide(labels, sales=SALES):
    return [["Item", *labels], *([sku, *row] for sku, row in sales.items())]


def long(labels):
    return [
        ["Date", "Stock code", "Qty"],
        *([label, sku, row[at]] for at, label in enumerate(labels) for sku, row in SALES.items() if row[at]),
    ]


def planned(minimax, rows, *options, skus="Ab", code=0):
    items = minimax.csv([["sku"], *([sku] for sku in skus)])
    return minimax.rows(items, "--history", minimax.csv(rows, "history.csv"), *COSTS, *options, code=code)


def refused(minimax, rows):
    return minimax.refusal(
        "solve", minimax.csv([["sku"], ["A"]]), "--history", minimax.csv(rows, "history.csv"), *COSTS
    )


def plain(rows, period):
    for row, sales in zip(rows, SALES.values(), strict=True):
        assert (row["demand_mean"], row["demand_sd"], row["period"]) == (
            approx(np.mean(sales)),
            approx(statistics.stdev(sales)),
            period,
        )


@pytest.mark.parametrize("layout", [wide, long])
@pytest.mark.parametrize(
    "period, labels",
    [
        *(
            ("week", [f"{day:{form}}" for day in MONDAYS])
            for form in (
                "%Y-%m-%d",
                "%d/%m/%Y",
                "%m/%d/%y",
                "%d.%m.%Y",
                "%d-%b-%y",
                "%B %d, %Y",
                "%Y%m%d",
                "%Y-%m-%dT08:30:00",
                "%G-W%V",
                "Wk %V %G",
                "w/c %a %d %b %Y",
            )
        ),
        ("week", [(day - dt.date(1899, 12, 30)).days for day in MONDAYS]),
        ("week", [f"Week {number}" for number in range(1, 7)]),
        ("week", ["1998-W50", "1998-W51", "1998-W52", "1999-W01", "1999-W02", "1999-W03"]),
        *(
            ("month", [f"{day:{form}}" for day in MONTHS])
            for form in ("%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%Y%m", "%YM%m", "%Y-%m-%d")
        ),
        ("month", [day - dt.timedelta(1) for day in MONTHS]),
        ("month", [f"Month {number}" for number in range(1, 7)]),
    ],
)
def test_spellings_of_periods(minimax, layout, period, labels):
    plain(planned(minimax, layout(labels), "--estimate", "sample"), period)


def test_order_and_layout_change_nothing(minimax):
    expected = planned(minimax, wide(MONDAYS))
    newest_first = wide(MONDAYS[::-1], {sku: row[::-1] for sku, row in SALES.items()})
    on_its_side = [["Week", *SALES], *zip(MONDAYS, *SALES.values(), strict=True)]
    with_totals = [
        ["Sales"],
        [],
        *([*row, cell] for row, cell in zip(wide(MONDAYS), ["Total", 28, 18], strict=True)),
        ["Total", 6, 2, 7, 3, 13, 15, 46],
    ]
    header, *rows = long(MONDAYS)
    titled = [["Period", MONDAYS[0], MONDAYS[-1]], *(row[::-1] for row in wide(MONDAYS))]
    titled[0].insert(0, None)
    for variant in (titled, newest_first, on_its_side, with_totals, [header, *rows[::-1]]):
        assert planned(minimax, variant) == expected
    assert minimax.rows(workbook("a.xlsx", Items=[["sku"], ["A"], ["b"]], History=wide(MONDAYS)), *COSTS) == expected


def test_transactions_are_summed_by_week_net_of_returns(minimax):
    rows = [["sku", "Invoice date", "quantity"]]
    for at, monday in enumerate(MONDAYS):
        rows += [
            [sku, monday + dt.timedelta(day), units]
            for sku, row in SALES.items()
            for day, units in ((0, row[at] + 2), (4, -2))
        ]
    rows += [["A", MONDAYS[1], -9], ["A", MONDAYS[-1] + dt.timedelta(7), 100]]
    plain(planned(minimax, rows, "--estimate", "sample"), "week")
    assert "negative totals (1) count as zero" in minimax.said and "The last week is incomplete" in minimax.said


def test_daily_buckets(minimax):
    plain(planned(minimax, wide([dt.date(2025, 1, day) for day in range(1, 7)]), "--estimate", "sample"), "day")
    days = [MONDAYS[0] + dt.timedelta(day) for day in range(42)]
    daily = wide(days, {sku: [units / 7 for units in row for _ in range(7)] for sku, row in SALES.items()})
    plain(planned(minimax, daily, "--estimate", "sample", "--bucket", "week"), "week")


def test_an_ambiguous_day_and_month(minimax):
    rows = long([f"01/{month:02}/2025" for month in range(1, 7)])
    assert '"01/02/2025" could be day/month or month/day; say which with --date-order' in refused(minimax, rows)
    plain(planned(minimax, rows, "--date-order", "dmy", "--estimate", "sample"), "month")


@pytest.mark.parametrize(
    "rows, said",
    [
        (wide([*MONDAYS[:2], "soon", *MONDAYS[3:]]), 'D1: "soon" is not a date'),
        (wide([*MONDAYS[:5], MONDAYS[0]]), "appears twice"),
        (wide(range(1, 7)), "--bucket"),
        (wide([*MONDAYS, "2052-01-06"], {"A": range(7)}), 'H1: the period "2052-01-06" is far from the others'),
        ([["what", "ever"], [1, 2]], "is not a history"),
    ],
)
def test_unusable_histories(minimax, rows, said):
    assert said in refused(minimax, rows)


def test_blanks(minimax):
    def mean(sales, *options):
        return planned(minimax, wide(MONDAYS, {"A": sales}), "--estimate", "sample", *options, skus="A")[0][
            "demand_mean"
        ]

    assert mean([6, 0, None, 6, None, 0]) == 3 and "not recorded" in minimax.said
    assert mean([6, None, None, None, None, 6]) == 2 and "count as zero" in minimax.said
    assert mean([6, None, None, None, None, 6], "--blanks", "missing") == 6


def test_new_dead_unknown_and_flawed_items(minimax):
    sales = {"N": [0] * 20 + [9, 10, 11, 10], "Z": [0] * 24, "E": ["#N/A", *[1] * 23], "X": [1] * 24}
    new, dead, flawed, unknown = planned(minimax, wide([f"Week {n}" for n in range(1, 25)], sales), skus="NZEU", code=1)
    assert (new["demand_mean"], new["history_periods"]) == (approx(10, abs=0.1), 4) and "New item" in new["notes"]
    assert (dead["order_quantity"], dead["annual_cost"]) == (0, 0) and "no demand" in dead["notes"]
    assert "B4: quantity = #N/A" in flawed["error"]
    assert unknown["order_quantity"] == 0 and "never sold" in unknown["notes"]
    assert '1 code not among the items, such as "X"' in minimax.said


def test_typed_values_take_precedence(minimax):
    items = minimax.csv([["sku", "demand_mean", "demand_sd"], ["A", 11, 7], ["b", 11, None]])
    both, mean_only = minimax.rows(items, "--history", minimax.csv(wide(MONTHS), "history.csv"), *COSTS)
    alone = minimax.rows(items, *COSTS, "--set", "service_basis=cycle", code=1)[0]
    assert {name: both[name] for name in alone} == alone and both["expected_fill_rate"] is None
    assert (mean_only["demand_mean"], mean_only["period"]) == (approx(11), "week")
