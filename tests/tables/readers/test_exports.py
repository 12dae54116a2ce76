"""Sales as real systems export them give the right demand or a question, never another number."""

import datetime as dt
import gzip
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from sales_exports import COSTS, ONE, UNITS, WEEKS, iso, planned, weekly
from spreadsheets import workbook

import xlfuncs
from solver import InputError

EXPORTS = Path(__file__).with_name("exports")
MONTHS = [dt.date(2024 + month // 12, month % 12 + 1, 1) for month in range(6, 20)]


def warnings(result):
    return " ".join(line for line in result.messages if line.startswith("Warning"))


def question(history, items=ONE, **keywords):
    """The refusal, or else the rows' errors and the warnings."""
    try:
        result = planned(history, items, **keywords)
    except InputError as error:
        return str(error)
    return " ".join(row["error"] or "" for row in result.rows) + warnings(result)


def long(header, row):
    return [header, *(row(day, units) for day, units in zip(WEEKS, UNITS, strict=True))]


def doubled(header, row, other):
    return [*long(header, row), *long(header, other)[1:]]


CLEAN = long(["sku", "date", "quantity"], lambda day, units: ["A1", day, units])


def shared(name):
    own = EXPORTS / f"{name}_items.csv"
    return EXPORTS / f"{name}.csv", None if name == "sales_alone" else own if own.exists() else EXPORTS / "items.csv"


@pytest.mark.parametrize(
    "name, keywords, means, said",
    [
        *((name, {}, [10], "") for name in ("money_column", "year_and_week", "week_codes", "four_weekly")),
        *((name, {}, [10], "") for name in ("german_months", "time_zones", "date_once_an_order", "sales_alone")),
        ("months_to_come", {"today": "2025-07-01"}, [10], "6 months that had not ended"),
        ("mistyped_year", {}, [10, 0], 'Warning: mistyped_year.csv B18: date = "2052-03-03" is far'),
        ("negative_issues", {}, [10], "sign of every quantity is turned"),
        ("receipts_and_issues", {"where": "type=Issue"}, [10], "used 16 lines"),
        ("cancelled_lines", {"where": "Status!=Cancelled"}, [10], "used 16 lines"),
        ("two_warehouses", {}, [10, 90], ""),
        ("lost_zeros", {}, [10], '"417" is taken for "00417"'),
        ("unknown_code_header", {"map": "Our ref=sku"}, [10, 90], ""),
        ("subtotals_and_a_return", {}, [10], "Skipped 2 rows of totals"),
        ("never_sold", {}, [10, 0], ""),
    ],
)
def test_the_sample_histories(name, keywords, means, said):
    result = planned(*shared(name), **keywords)
    assert weekly(result) == approx(means, rel=1e-5) and not result.failed
    assert said in " ".join(result.messages)


@pytest.mark.parametrize(
    "name, fix",
    [
        ("months_to_come", "--today 2025-07-01"),
        ("receipts_and_issues", '--where "type!=Receipt"'),
        ("cancelled_lines", '--where "Status!=Cancelled"'),
        ("boxes_and_pieces", '--unit "Box=NUMBER"'),
        ("unknown_code_header", '--map "Our ref=sku"'),
    ],
)
def test_the_sample_histories_that_need_a_question(name, fix):
    assert fix in question(*shared(name))


def test_a_cell_value_is_never_a_label():
    items = [["sku", "Category"], ["A1", "Service"], ["D", "Price"], ["H", "Lead"], ["M", "Pack"]]
    assert [row["sku"] for row in planned(CLEAN, items).rows] == ["A1", "D", "H", "M"]


def wide(*header_rows, cells=UNITS):
    return [*([None, *row] for row in header_rows[:-1]), ["Item", *header_rows[-1]], ["A1", *cells]]


MONTHLY = [130 / 3 + step for step in (-5, 5) * 7]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
SPANISH = {1: "enero", 2: "febrero", 11: "noviembre", 12: "diciembre"}
SPELLINGS = {
    "an order's details once": [
        ["Name", "Created at", "Lineitem sku", "Lineitem quantity"],
        *(
            line
            for _, day, units in CLEAN[1:]
            for line in ([f"#{day:%j}", day, "A1", 5], [f"#{day:%j}", None, "A1", units - 5])
        ),
    ],
    "shop": long(
        ["Name", "Created at", "Lineitem quantity", "Lineitem price", "Lineitem sku", "Id", "Paid at"],
        lambda day, units: [f"#{day:%j}", f"{day} 09:15:00 -0500", units, 19.99, "A1", f"5{day:%j}", f"{day} 10:00:00"],
    ),
    "marketplace": long(
        ["amazon-order-id", "purchase-date", "last-updated-date", "asin", "sku", "quantity", "item-price"],
        lambda day, units: ["1-2", f"{day}T08:00:00+00:00", "2025-03-01T08:00:00Z", "B0X", "A1", units, units * 5],
    ),
    "forecasting library": long(["unique_id", "ds", "y"], lambda day, units: ["A1", day, units]),
    "another one": long(["item_id", "timestamp", "target"], lambda day, units: ["A1", day, units]),
    "German ERP": long(
        ["Artikelnummer", "Buchungsdatum", "Umsatz", "Menge"],
        lambda day, units: ["A1", f"{day:%d.%m.%Y}", units * 90, f"{units},000-"[:-5] + "-"],
    ),
    "ordered and shipped": long(
        ["Item", "Ship date", "Order date", "Qty shipped", "Qty ordered", "Qty on hand"],
        lambda day, units: ["A1", dt.date(2025, 3, 3), day, 1, units, 500],
    ),
    "codes under an unknown header": long(["Our ref", "date", "Units"], lambda day, units: ["A1", day, units]),
    "year, month and day": long(
        ["sku", "Year", "Month", "Day", "Units sold"], lambda day, units: ["A1", *day.timetuple()[:3], units]
    ),
    "calendar week": long(["sku", "Jahr", "KW", "Qty"], lambda day, units: ["A1", *iso(day), units]),
    "week and year": long(["sku", "Week", "Qty"], lambda day, units: ["A1", f"{day:%V.%G}", units]),
    "short week code": long(["sku", "YearWeek", "Qty"], lambda day, units: ["A1", f"{day:%G%V}"[2:], units]),
    "weeks that wrap": long(["sku", "Week", "Qty"], lambda day, units: ["A1", iso(day)[1], units]),
    "weeks ago": long(["sku", "Weeks ago", "Qty"], lambda day, units: ["A1", 16 - WEEKS.index(day), units]),
    "zone by name": long(
        ["sku", "date", "Qty"], lambda day, units: ["A1", f"{day:%a %b %d} 14:30:00 PST {day:%Y}", units]
    ),
    "zone by place": long(["sku", "date", "Qty"], lambda day, units: ["A1", f"{day} 14:30 Europe/Berlin", units]),
    "Spanish": long(
        ["sku", "Fecha", "Cantidad"],
        lambda day, units: ["A1", f"{day.day} de {SPANISH[day.month]} de {day.year}", units],
    ),
    "code once": long(["sku", "date", "Qty"], lambda day, units: ["A1" if day == WEEKS[0] else None, day, units]),
    "pivot outline": [["sku", "date", "Qty"], ["A1", None, 160], *([None, *row[1:]] for row in CLEAN[1:])],
    "customer subtotals": doubled(
        ["sku", "Customer", "date", "Qty"],
        lambda day, units: ["A1", "X", day, units],
        lambda day, units: ["A1", "Total", day, units],
    ),
    "wide weeks that wrap": wide([f"W{iso(day)[1]}" for day in WEEKS]),
    "wide week codes": wide([f"{day:%G%V}" for day in WEEKS]),
    "wide, counted backwards": wide([f"W-{back}" for back in range(17)], cells=[1, *UNITS]),
    "wide, years above": wide(
        [day.year if day.month in (7, 1) else None for day in MONTHS], [f"{day:%b}" for day in MONTHS], cells=MONTHLY
    ),
    "wide, French": wide([f"{FRENCH[day.month - 1]}-{day:%y}" for day in MONTHS], cells=MONTHLY),
    "wide, still blank": wide([*WEEKS, WEEKS[-1] + dt.timedelta(7)], cells=[*UNITS, None]),
    "wide, units and money": wide(["Revenue", *[None] * 15, "Units"], WEEKS * 2, cells=[900] * 16 + UNITS),
    "wide, both in one header": wide(
        [f"{day} {what}" for day in WEEKS for what in ("Value", "Qty")],
        cells=[each for units in UNITS for each in (900, units)],
    ),
    "wide, measures below": [
        ["Item", *(each for day in WEEKS for each in (day, None))],
        [None, *["Value", "Qty"] * 16],
        ["A1", *(each for units in UNITS for each in (900, units))],
    ],
    "wide, a row a year": [
        ["Item", "Year", *(f"{dt.date(2000, month, 1):%b}" for month in range(1, 13))],
        ["A1", 2024, *[None] * 6, *MONTHLY[:6]],
        ["A1", 2025, *MONTHLY[6:], *[None] * 4],
    ],
    "quarters": wide(["Q3 2024", "Q4 2024", "Q1 2025", "Q2 2025"], cells=[120, 140] * 2),
    "quarter ends": wide(["2024-09-30", "2024-12-31", "2025-03-31", "2025-06-30"], cells=[120, 140] * 2),
    "thirteen periods": wide([f"{2024 + at // 13}-P{at % 13 + 1:02}" for at in range(8, 18)], cells=[36, 44] * 5),
    "4-4-5 weeks": wide(
        [dt.date(2024, 1, 1) + dt.timedelta(weeks=13 * (at // 3) + 4 * (at % 3)) for at in range(14)], cells=MONTHLY
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_other_spellings_read_right_with_no_warning(name):
    result = planned(SPELLINGS[name])
    assert weekly(result) == approx([10]) and not warnings(result)


def test_periods_keep_their_order_in_time():
    rising = list(range(16))
    histories = [
        wide(WEEKS, cells=rising),
        wide([f"W{iso(day)[1]}" for day in WEEKS], cells=rising),
        wide([f"W-{back}" for back in range(1, 17)], cells=rising[::-1]),
        [["sku", "Week", "Qty"], *sorted(["A1", iso(day)[1], units] for day, units in zip(WEEKS, rising, strict=True))],
    ]
    means = [xlfuncs.plan(history=each, set=COSTS).rows[0]["demand_mean"] for each in histories]
    assert means == approx([means[0]] * 4) and means[0] > 8


def both(header, first, second, units=30):
    return doubled(
        ["sku", "date", header, "Qty"],
        lambda day, sold: ["A1", day, first, sold],
        lambda day, _: ["A1", day, second, units],
    )


DOUBTS = [
    (long(["sku", "date", "Sales"], lambda day, units: ["A1", day, units * 9.99]), {}, '--map "Sales=quantity"'),
    (long(["sku", "date", "Price", "Sales"], lambda day, units: ["A1", day, 9, units * 9]), {}, "looks like money"),
    (long(["sku", "date", "Revenue"], lambda day, units: ["A1", day, units]), {}, "in units and not money"),
    (long(["sku", "date", "Qty", "Units"], lambda day, units: ["A1", day, 1, units]), {}, '--map "Units=quantity"'),
    (both("Movement type", 601, 101), {}, '"Movement type" in history'),
    (both("Anything", "Paid", "Voided"), {}, '--where "Anything!=Voided"'),
    (both("Type", "Sale", "Return"), {}, '--where "Type!=Return"'),
    (both("Cancelled at", None, "2025-03-01"), {}, '--where "Cancelled at="'),
    (both("Unit", "EA", "CS"), {}, '--unit "CS=NUMBER"'),
    (
        doubled(CLEAN[0], lambda day, units: ["A1", day, -units], lambda day, _: ["A1", day, 11]),
        {},
        '--where "quantity<0"',
    ),
    ([["sku", "Week", "Qty"], *(["A1", week % 52 + 1, 10] for week in range(104))], {}, "add a column of years"),
    (SPELLINGS["weeks that wrap"], {"bucket": "month"}, "by week and cannot be regrouped by month"),
    (
        long(
            CLEAN[0],
            lambda day, units: [
                "A1",
                f"{day:%d/%m/%Y}" if day.day > 12 else day.replace(month=day.day, day=day.month),
                units,
            ],
        ),
        {},
        "history!B2: 2024-04-11 was converted to a date",
    ),
    (wide([dt.date(2026, day.month, day.year % 100) for day in MONTHS], cells=MONTHLY), {}, "such as Jan-24"),
    ([*CLEAN, ["A1", "2015-01-06", 3]], {}, 'history!B18: date = "2015-01-06" is far from the other dates'),
    ([*CLEAN, ["A1", "2025-02-30", 3]], {}, 'history!B18: date = "2025-02-30" is not a date'),
    ([*wide(WEEKS), ["A1", *UNITS]], {}, "must be on one row only"),
    (
        [["sku", "Measure", *WEEKS], ["A1", "Sales", *UNITS], ["A1", "Forecast", *UNITS]],
        {},
        '--where "Measure!=Forecast"',
    ),
    (CLEAN, {"map": "Amount=quantity"}, "matches no header"),
    (CLEAN, {"map": "quantity=pack_size"}, "has no use for pack_size"),
    (both("Note", "a", "b"), {"map": "Note=pack_size"}, "cannot be followed"),
    (CLEAN, {"where": "State=Open"}, 'has no column "State"'),
    (CLEAN, {"items": [["sku", "Site"], ["A1", "N"], ["A1", "S"]]}, "each would get the total"),
    (CLEAN, {"items": [["sku", "Region"], ["A1", "N"], ["A1", "S"]]}, '--map "Region=location"'),
    (CLEAN, {"items": [["sku", "Weekly demand"], ["A1", 99]]}, "items!B2: demand_mean = 99 overrides the history"),
    (CLEAN, {"items": [["sku"], ["B2"]]}, "No item is in the history"),
    ([*CLEAN, [2, WEEKS[0], 5]], {"items": [["sku", "Name"], ["A1", "x"], [None, "y"]]}, "sku is required"),
]


@pytest.mark.parametrize("history, keywords, fix", DOUBTS, ids=[fix for *_, fix in DOUBTS])
def test_a_doubt_names_its_fix(history, keywords, fix):
    assert fix in question(history, **keywords)


def test_the_fixes_that_are_named_work():
    for history, keywords in (
        (DOUBTS[9][0], {"where": "quantity<0"}),
        (both("Cancelled at", None, "2025-03-01"), {"where": "Cancelled at="}),
        (both("Movement type", 601, 101), {"where": "movement TYPE=601"}),
        (both("Unit", "EA", "CS", 0), {"map": "Unit=ignore"}),
    ):
        result = planned(history, **keywords)
        assert weekly(result) == [10] and not warnings(result)


def test_freight_lines_between_sales_are_not_the_item_above():
    lines = [line for at, day in enumerate(WEEKS) for line in (["AB"[at % 2], day, 20], [None, day, 1])]
    result = planned([CLEAN[0], *lines], None)
    assert weekly(result) == [10, 10] and "16 rows with no item code" in warnings(result)


def test_an_unused_column_of_zeros_is_listed_and_an_empty_one_is_not():
    history = long(["sku", "date", "quantity", "Discount", "Remark"], lambda day, units: ["A1", day, units, 0, None])
    assert 'Not used: "Discount".' in " ".join(planned(history).messages)


def test_one_bad_line_fails_only_its_item():
    rows = planned([*CLEAN, ["B2", "soon", 1], ["C3", WEEKS[0], "#N/A"]], None).rows
    assert [bool(row["error"]) for row in rows] == [False, True, True] and rows[0]["demand_mean"] == 10


def test_locations_join_every_table_and_reach_every_output(minimax):
    history = [
        ["Store", "sku", *WEEKS],
        ["N", "A1", *UNITS],
        [None, "B2", *UNITS],
        ["S", "A1", *[90] * 16],
        [None, "B2", *UNITS],
    ]
    items = [["sku", "Warehouse"], ["A1", "n"], ["A1", "S"], ["B2", None]]
    parts = [["sku", "location", "normal", "minimum", "cost"], ["A1", "S", 3, 3, 0], ["A1", None, 5, 5, 0]]
    result = planned(history, items, components=parts)
    found = [(row["location"], row["demand_mean"], row["lead_time_days"]) for row in result.rows]
    assert found == [("n", 10, 5), ("S", 90, 3), (None, 20, 14)]
    assert "1 item with no location of the history get the total" in " ".join(result.messages)
    result.save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert [book[name]["B1"].value for name in ("Plan", "Crash plan")] == ["Location"] * 2
    assert {row["location"] for row in xlfuncs.backtest(history=history, set=COSTS).rows} == {None, "N", "S"}


def test_several_files_sheets_and_archives(minimax):
    early, late = CLEAN[:9], [CLEAN[0], *CLEAN[9:]]
    Path("early.csv.gz").write_bytes(gzip.compress(Path(minimax.csv(early)).read_bytes()))
    with zipfile.ZipFile("late.zip", "w") as archive:
        archive.write(minimax.csv(late, "late.csv"))
    flags = [part for name, value in COSTS.items() for part in ("--set", f"{name}={value}")]
    expected = planned(CLEAN).rows
    assert (
        minimax.rows("--history", "early.csv.gz", "--history", "late.zip", "--estimate", "sample", *flags) == expected
    )
    path = workbook("both.xlsx", Items=ONE, Early=early, Late=wide(WEEKS[8:], cells=UNITS[8:]))
    assert planned(None, path, history_sheet=["early", "Late"]).rows == expected
    assert '--history-sheet "Early"' in question(path)
    overlapping = planned([CLEAN[:12], late])
    assert overlapping.rows == expected and "counted once" in warnings(overlapping)
    assert planned([CLEAN[:5], [CLEAN[0], *CLEAN[13:]]]).rows[0]["history_periods"] == 8


def test_rows_hidden_by_a_filter_are_pointed_out(minimax):
    book = openpyxl.load_workbook(workbook("a.xlsx", Sales=CLEAN))
    book.active.row_dimensions[4].hidden = True
    book.save("a.xlsx")
    assert "Sales row 4: it is hidden" in question("a.xlsx")


def test_out_of_stock_periods_are_not_zero_demand():
    beside = [
        ["sku", "date", "Qty", "In stock"],
        *([*row, "yes"] for row in CLEAN[1:]),
        ["A1", dt.date(2025, 2, 24), 0, "no"],
    ]
    sales = wide([*WEEKS, dt.date(2025, 2, 24)], cells=[*UNITS, 0])
    flags = wide([*WEEKS, dt.date(2025, 2, 24)], cells=[1] * 16 + [0])
    assert weekly(planned(beside)) == weekly(planned(sales, in_stock=flags)) == [10]
