"""Quantities and prices in other units than the item's own."""

import pytest
from pytest import approx
from shop import COSTS, ITEM, TODAY, WEEKS, day, line, run, said, sales

import xlfuncs
from solver import InputError

QUARTER = 13 * 70


@pytest.mark.parametrize(
    "own, sold, factor",
    [
        ("Each", "EA", 1), ("pcs", "Stück", 1), ("Box", "BX", 1), ("Box of 12", "Box", 1), ("m2", "M2", 1),
        ("Each", "Dozen", 12), ("Each", "Case of 24", 24), ("Each", "6-pack", 6), ("Each", "CS12", 12),
        ("Each", "Box (10 pcs)", 10), ("Each", "1,000 pcs", 1000), ("Case/12", "Unit(s)", 1 / 12),
        ("Box of 6", "Case of 24", 4), ("kg", "g", 0.001), ("kg", "lbs", 0.45359237), ("kg", "25 kg bag", 25),
        ("Sack 12,5 kg", "t", 80), ("Litre", "6 x 750 ml", 4.5), ("m", "ft", 0.3048),
        ("Bottle", "Case of 6 bottles", 6),
    ],
)  # fmt: skip
def test_names_that_say_their_sizes_are_converted(own, sold, factor):
    assert line({"uom": own}, history=sales(uom=sold))["recent_sales"] == approx(QUARTER * factor)


@pytest.mark.parametrize(
    "own, sold",
    [
        ("Each", "Box"),
        ("Box", "Each"),
        ("kg", "Each"),
        ("kg", "l"),
        ("m2", "m"),
        ("Each", "Pair"),
        ("Box", "Case of 12"),
    ],
)
def test_a_unit_that_nothing_explains_fails_its_item_alone(own, sold):
    history = [*sales(uom=sold), *sales(sku="B", uom=own)]
    first, second = run({"uom": own}, {"sku": "B", "uom": own}, history=history).rows
    assert "--unit" in first["error"] and "history!D2" in first["error"]
    assert second["recent_sales"] == QUARTER


def test_the_line_outranks_the_item_which_outranks_the_flag():
    box = {"uom": "Each", "purchase_uom": "Box", "units_per_purchase_uom": 10}
    assert line({"uom": "Each"}, history=sales(uom="Box"), unit="Box=3")["recent_sales"] == 3 * QUARTER
    assert line(box, history=sales(uom="Box"), unit="Box=3")["recent_sales"] == 10 * QUARTER
    assert line(box, history=sales(uom="Box", units_in_each=5), unit="Box=3")["recent_sales"] == 5 * QUARTER


def test_the_flag_also_converts_pieces_to_an_item_that_is_stocked_in_that_unit():
    row = line({"uom": "Carton", "on_hand": 1}, history=sales(uom="Each"), unit={"CTN": 24})
    assert row["recent_sales"] == approx(QUARTER / 24) and row["order_now"] % 1 == 0 < row["order_now"]


def test_a_pack_whose_header_names_a_unit_gives_its_size():
    assert line({"uom": "Each", "Units per case": 12}, history=sales(uom="Case"))["recent_sales"] == 12 * QUARTER


@pytest.mark.parametrize("factor", ["0", "-2", "many", "1/0"])
def test_a_bad_factor_is_refused(factor):
    with pytest.raises(InputError, match="--unit Box"):
        run(unit=f"Box={factor}")


def test_a_wide_history_may_have_a_row_for_each_unit():
    history = [["sku", "uom", *WEEKS], ["A", "Each", *[10] * 26], ["A", "Dozen", *[5] * 26]]
    assert line({"uom": "Each"}, history=history)["recent_sales"] == QUARTER


def test_a_quantitys_header_may_give_its_unit():
    history = [["sku", "date", "Qty (kg)"], *(["A", week, 0.07] for week in WEEKS)]
    assert line({"uom": "g"}, history=history)["recent_sales"] == QUARTER
    assert line({"uom": "g"}, history=history, map="Qty (kg)=quantity")["recent_sales"] == approx(0.91)


@pytest.mark.parametrize("header", ["Cost per case", "Case cost", "Price/case", "Unit cost (case)"])
def test_a_prices_header_may_give_its_unit(header):
    item, named = {"unit_cost": None, header: 24}, {header: "unit_cost"}
    assert line(item | {"Units per case": 12}, map=named)["unit_price"] == 2
    assert line(item | {"uom": "Each"}, map=named, unit="Case=8")["unit_price"] == 3
    assert "--unit" in line(item | {"uom": "Each"}, map=named)["error"]
    assert line(item | {"uom": "Case"}, map=named)["unit_price"] == line(item, map=named)["unit_price"] == 24
    prices = [{"sku": "A", "min_quantity": 1, header: 18}]
    assert line({"uom": "Each"}, prices=prices, map=named, unit="Case=12")["unit_price"] == 1.5


@pytest.mark.parametrize("header, price", [("Cost per piece", 24), ("Cost per unit", 2), ("Gross price", 2)])
def test_a_price_per_piece_is_not_that_of_a_case(header, price):
    assert line({"unit_cost": None, header: 2, "uom": "Case of 12"}, map={header: "unit_cost"})["unit_price"] == price


def test_counts_under_a_header_in_cases_are_converted_once_something_gives_their_size():
    named = {"On hand (cases)": "on_hand"}
    lots = [{"sku": "A", "batch": batch, "On hand (cases)": 5} for batch in "xy"]
    assert line({"on_hand": None}, stock=lots, map=named)["on_hand"] == 10
    assert line({"on_hand": None}, stock=lots, map=named, unit="Case=12")["on_hand"] == 120
    assert line(*(lot | {"on_hand": None} for lot in lots), map=named, unit="Case=12")["on_hand"] == 120
    assert "--unit" in line({"on_hand": None, "uom": "Each"}, stock=lots, map=named)["error"]
    orders = {"open_orders": [{"sku": "A", "Cases": 10, "received": 4}], "map": "Cases=quantity"}
    assert line({"uom": "Each", "Units per case": 12}, **orders)["on_order"] == 72
    assert "--unit" in line({"uom": "Each"}, **orders)["error"]


def test_a_quantity_in_base_units_is_not_converted_again():
    header = ["sku", "date", "Quantity (Base)", "Unit of Measure Code", "Qty. per Unit of Measure"]
    history = [header, *(["A", week, 70, "BOX", 10] for week in WEEKS)]
    assert line({"uom": "PCS"}, history=history)["recent_sales"] == QUARTER


def test_the_account_of_a_table_adds_up_across_units():
    account = "read 26 lines, 1,820 units; counted 20,020 units more by conversion; used 26 lines, 21,840 units."
    assert account in said(run({"uom": "Each"}, history=sales(uom="Dozen")))


def test_a_header_of_a_period_alone_is_no_factor():
    assert line(prices=[{"sku": "A", "min_quantity": 1, "unit_cost": 1.5, "Year": 2026}])["unit_price"] == 1.5


def test_with_one_unit_nothing_is_converted():
    plain = line()["order_now"]
    assert line(history=sales(uom="kg"))["order_now"] == plain
    assert line({"uom": "Box"})["order_now"] == plain
    in_boxes = run(history=sales(uom="Box"))
    assert in_boxes.rows[0]["order_now"] == plain and 'sold by the "Box"' in said(in_boxes)


def test_boxes_on_order_are_not_taken_for_pieces():
    orders = [{"sku": "A", "quantity": 5, "due_date": day(3), "uom": "Box of 12"}]
    assert "may not be the item's own unit" in line(open_orders=orders)["error"]
    assert line(open_orders=orders, set=COSTS | {"uom": "Each"})["on_order"] == 60
    assert line(open_orders=orders, history=sales(uom="pcs"))["on_order"] == 60


def test_stock_in_a_unit_that_the_flag_explains_is_converted():
    stock = [{"sku": "A", "on_hand": 2, "uom": "Pallet"}, {"sku": "A", "on_hand": 5, "uom": "Each"}]
    assert line({"on_hand": None}, stock=stock, unit="Pallet=100")["on_hand"] == 205


def test_each_location_may_have_its_own_unit():
    items = {"location": "DC", "uom": "Case of 10"}, {"location": "Shop", "uom": "Each"}
    history = [*sales(location="DC", uom="Each"), *sales(location="Shop", uom="Each")]
    assert [row["recent_sales"] for row in run(*items, history=history).rows] == [QUARTER / 10, QUARTER]
    prices = [{"sku": "A", "unit_cost": 1, "uom": "Each"}]
    assert "different units by location" in run(*items, history=history, prices=prices).rows[0]["error"]


def test_a_forecast_is_converted():
    forecast = [{"sku": "A", "date": day(7 * week), "quantity": 10, "uom": "Dozen"} for week in range(14)]
    assert line({"uom": "Each"}, forecast=forecast)["forecast_sales"] == approx(13 * 120)


def test_an_old_code_that_is_no_item_passes_on_its_sales_stock_and_orders_in_its_own_unit():
    stock = [{"sku": "O", "on_hand": 120, "uom": "Each"}, {"sku": "A", "on_hand": 1, "uom": "Dozen"}]
    orders = [{"sku": "O", "quantity": 24, "due_date": day(3)}]
    item = {"uom": "Dozen", "replaces": "O", "on_hand": None}
    row = line(item, history=sales(sku="O"), stock=stock, open_orders=orders)
    assert (row["on_hand"], row["on_order"], row["recent_sales"]) == (11, 2, approx(QUARTER / 12))


@pytest.mark.parametrize("link", ["replaces", "like"])
def test_a_link_between_units_is_converted_or_fails(link):
    items = {"uom": "Each"}, {"sku": "N", "uom": "Box", link: "A"}
    assert "--unit" in run(*items, history=sales()).rows[1]["error"]
    assert run(*items, history=sales(), unit="Box=10").rows[1]["forecast_sales"] == approx(QUARTER / 10, rel=0.02)


def test_an_items_price_may_be_for_another_unit():
    assert line({"uom": "Each", "unit_cost": 24, "Price UOM": "Box of 12"})["unit_price"] == 2
    assert line({"Price UOM": "Each"})["unit_price"] == 2
    assert 'is for a "Box"' in line({"uom": "Each", "unit_cost": 24, "Price UOM": "Box"})["error"]


def test_a_purchase_unit_needs_a_size_and_keeps_the_pack():
    assert "units_per_purchase_uom" in line({"uom": "Each", "purchase_uom": "Box"})["error"]
    assert line({"uom": "Each", "purchase_uom": "Dozen", "pack_size": 50})["order_now"] % 300 == 0
    (plan,) = run({"uom": "Each", "purchase_uom": "Box"}, unit="Box=45", command=xlfuncs.plan).rows
    assert plan["order_quantity"] % 45 == 0


def test_a_suppliers_lines_with_no_unit_get_a_warning_where_it_sells_in_boxes():
    orders = [{"sku": "A", "quantity": 5, "due_date": day(3)}]
    assert "is bought in another" in said(run({"uom": "Each", "purchase_uom": "Dozen"}, open_orders=orders))
    assert "is bought in another" not in said(run({"uom": "Each"}, open_orders=orders))


def test_an_unused_column_of_units_is_a_question_only_if_they_differ():
    with pytest.raises(InputError, match='--map "Verpakking=uom"'):
        run({"uom": "Each"}, history=sales(Verpakking="Dozen"))
    assert (
        line({"uom": "Each"}, history=sales(Verpakking="Dozen"), map="Verpakking=uom")["recent_sales"] == 12 * QUARTER
    )
    for harmless in ({"Verpakking": "pcs"}, {"Weight unit": "kg"}):
        assert line({"uom": "Each"}, history=sales(**harmless))["recent_sales"] == QUARTER


@pytest.mark.parametrize("stocked, sold", [("Unité", "Unité"), ("Stocked as", "Sold as")])
def test_two_unused_columns_of_units_are_both_asked_about_if_they_differ(stocked, sold):
    item = {stocked: "Carton de 12"}
    with pytest.raises(InputError, match=f'(?s)"{sold}" in history.*"{stocked}" in items'):
        run(item, history=sales(**{sold: "Pièce"}))
    answers = {stocked: "uom", sold: "uom"}
    assert line(item, history=sales(**{sold: "Pièce"}), map=answers)["recent_sales"] == approx(QUARTER / 12)
    assert line(item, history=sales(**{sold: "Carton"}))["recent_sales"] == QUARTER


def test_a_unit_of_sale_gets_a_warning_where_the_sales_name_none():
    item = {"Base Unit of Measure": "Case", "Sales Unit of Measure": "Each"}
    assert "if the sales are in these" in said(run(item))
    for settled in (run(item, history=sales(uom="Case")), run(item | {"Sales Unit of Measure": "Case"})):
        assert "if the sales are in these" not in said(settled)


@pytest.mark.parametrize(
    "lead_time",
    [
        {"Lead time (working days)": 10},
        {"LeadTimeBusinessDays": 10},
        {"Lead time": "10 working days"},
        {"Lead time": 10, "Lead time unit": "Arbeitstage"},
    ],
)
def test_ten_working_days_are_two_weeks(lead_time):
    assert str(line({"lead_time_days": None} | lead_time)["arrival_date"]) == str(day(14))


def test_the_policy_of_a_range_is_in_whole_purchase_units():
    item = ITEM | COSTS | {"annual_demand": 3640, "demand_sd": 9, "purchase_uom": "Box", "units_per_purchase_uom": 45}
    header, row = xlfuncs.OPT_POLICY([list(item), list(item.values())])
    assert row[header.index("Order quantity")] % 45 == 0


def test_a_forecast_in_a_cell_is_in_the_items_unit():
    history = [["sku", "date", "quantity", "uom"], *(["A", week, 120, "Each"] for week in WEEKS)]
    rows = xlfuncs.MINIMAX_FORECAST(history, 1, TODAY, items=[["sku", "uom"], ["A", "Dozen"]])
    assert rows[1] == ["A", approx(10)]


@pytest.mark.parametrize("unit", [{"Price UOM": "Box of 25"}, {"Price unit": 100, "unit_cost": 200}])
def test_a_live_catalogue_does_not_convert_a_price_again(unit, tmp_path):
    item = ITEM | COSTS | {"annual_demand": 3640, "demand_sd": 0, "uom": "Each", "unit_cost": 50} | unit
    xlfuncs.plan([item], live=True).save(tmp_path / "plan.xlsx")
    (row,) = xlfuncs.plan(tmp_path / "plan.xlsx").rows
    assert row["order_quantity"] == approx((2 * 3640 * 20 / 0.5) ** 0.5, rel=0.03)
