"""A price list that carries its supplier's lead time, pack and code."""

import pytest
from price_records import listed
from trading import column, day, items


def price(supplier="Acme", **fields):
    return {"sku": "A", "supplier": supplier, "min_quantity": 0, "unit_cost": 2} | fields


@pytest.mark.parametrize(
    "own, in_list, quoted, days", [(14, 20, 30, 14), (None, 20, 30, 20), (None, None, 30, 30), (None, None, None, 40)]
)
def test_the_items_cell_comes_first_then_the_list_then_the_quote_then_a_default(own, in_list, quoted, days):
    result = listed(
        items(0, lead_time_days=own),
        terms={"lead_time_days": quoted},
        prices=[price(lead_time_days=in_list)],
        set={"lead_time_days": 40},
    )
    assert column(result, "arrival_date") == [day(days)]


def test_breaks_that_differ_give_their_longest_lead_time():
    prices = [price(lead_time_days=10), price(min_quantity=9000, unit_cost=1.99, lead_time_days=25)]
    prices.append(price("Bolt", lead_time_days=60))
    assert column(listed(items(0, lead_time_days=None), prices=prices), "arrival_date") == [day(25)]


def test_the_pack_and_the_code_fill_blanks_only():
    prices = [price(sku=sku, pack_size=48, supplier_sku="X-1") for sku in "AB"]
    result = listed(items(130, {"on_hand": 130, "pack_size": 25, "supplier_sku": "Mine"}), prices=prices)
    assert (column(result), column(result, "supplier_sku")) == ([96, 100], ["X-1", "Mine"])


def test_an_item_with_no_supplier_takes_the_one_in_a_list_of_terms_and_its_minimum():
    result = listed(items(0, supplier=None), terms={"min_order_value": 1000}, prices=[price(lead_time_days=14)])
    assert (column(result, "supplier"), column(result)) == (["Acme"], [500])


def test_a_list_of_prices_alone_gives_no_supplier():
    assert column(listed(items(0, supplier=None), prices=[price()]), "supplier") == [None]


def test_an_item_with_no_supplier_and_prices_from_two_is_an_error():
    prices = [price(lead_time_days=7), price("Bolt", min_quantity=100, unit_cost=1.5, lead_time_days=30)]
    rows = items({"on_hand": 0, "lead_time_days": None}, 0)
    first, second = listed(
        [{name: row[name] for name in row if name != "supplier"} for row in rows], prices=prices
    ).rows
    assert first["error"].endswith('has prices from "Acme", "Bolt"; give it a supplier.')
    assert second["error"] is None
