"""A second supplier. The item sells 10 a day, and Acme takes 14 days, at 2 a unit and 5 an order."""

import numpy as np
import pytest
from price_records import listed
from trading import column, day, items

from xlfuncs.model.purchasing import OtherSuppliers


def offer(supplier="Bolt", days=7, price=2.4, **fields):
    return {"sku": "A", "supplier": supplier, "min_quantity": 0, "unit_cost": price, "lead_time_days": days} | fields


def advice(stock, *offers, item=None, **keywords):
    (line,) = listed(items(stock, **item or {}), prices=list(offers), **keywords).rows
    assert line["error"] is None
    sentences = (line["notes"] or "").removesuffix(".").split(". ")
    return next((sentence for sentence in sentences if "could deliver" in sentence), None)


def test_the_note_says_who_when_how_many_the_cost_and_the_saving():
    assert advice(80, offer()) == (
        f"Bolt could deliver by {day(7)}, in time: 60 from them would save 60 units of shortage, and cost 29.00 more, "
        "with the extra order"
    )
    assert column(listed(items(80), prices=[offer()])) == column(listed(items(80)))


@pytest.mark.parametrize("stock, days", [(140, 7), (139.5, 7), (80, 14), (80, 20), (80, None)])
def test_there_is_no_note_unless_an_offer_is_sooner_and_saves_a_unit(stock, days):
    assert advice(stock, offer(days=days)) is None


@pytest.mark.parametrize("backorder_rate, quantity", [(1, 120), (0.5, 95), (0, 70)])
def test_an_offer_that_is_too_late_says_so_and_brings_what_is_owed(backorder_rate, quantity):
    text = advice(20, offer(), item={"backorder_rate": backorder_rate})
    assert f"after the stock-out but before Acme: {quantity} from them would save 70 units" in text


def test_the_cheapest_in_time_is_preferred_and_else_the_one_that_saves_most():
    offers = offer("Fast", 2, 3), offer("Fair", 7, 2.4), offer("Slow", 10, 1)
    assert [advice(stock, *offers).split()[0] for stock in (110, 80, 30, 0)] == ["Slow", "Fair", "Fast", "Fast"]


def test_a_cheaper_offer_and_an_unknown_price_are_called_so():
    assert advice(80, offer(price=1.5)).endswith("cost 25.00 less, with the extra order")
    assert advice(80, offer(), item={"unit_cost": None}).endswith(
        "cost 5.00 for the extra order; the difference in price is not known"
    )


@pytest.mark.parametrize(
    "terms, quantity, cost",
    [
        ({"order_cost": 12}, 75, 42),
        ({"freight_cost": 9, "free_freight_value": 200}, 75, 44),
        ({"freight_cost": 9, "free_freight_value": 180}, 75, 35),
        ({"min_order_value": 250}, 125, 55),
    ],
)
def test_their_packs_and_terms_count(terms, quantity, cost):
    text = advice(80, offer(pack_size=25), suppliers=[{"supplier": "Bolt"} | terms])
    assert f": {quantity} from them would save 60 units of shortage, and cost {cost}.00 more" in text


def test_a_minimum_value_is_met_at_the_price_of_the_break_that_it_reaches():
    offers = offer(price=3), offer(price=2.5, min_quantity=90)
    assert ": 120 from them" in advice(80, *offers, suppliers=[{"supplier": "Bolt", "min_order_value": 300}])


def test_their_quote_order_days_and_closures_set_the_date():
    bolt = [{"supplier": "Acme"}, {"supplier": "Bolt", "lead_time_days": 3, "order_days": "Wed"}]
    assert f"by {day(2 + 3)}," in advice(80, offer(days=None), suppliers=bolt)
    closed = [{"event": "Works", "kind": "supplier closed", "supplier": "Bolt", "start": day(0), "end": day(4)}]
    assert f"by {day(9 + 3)}," in advice(80, offer(days=None), suppliers=bolt, events=closed)
    assert not [text for text in listed(items(80), prices=[offer()], events=closed).messages if "not used" in text]


def test_their_receipts_outrank_a_shorter_quote():
    receipts = [
        {"supplier": "Bolt", "order_date": day(-ago), "receipt_date": day(10 - ago)} for ago in range(20, 200, 9)
    ]
    assert f"by {day(10)}," in advice(80, offer(), receipts=receipts)


def test_a_row_of_the_items_is_an_offer_whose_cells_outrank_the_price_list():
    numbers = {"lead_time_days": 5, "unit_cost": 3, "order_cost": 8, "pack_size": np.nan, "min_order": 70}
    row = OtherSuppliers(np.array([0]), ["Bolt"], **{name: np.array([value], float) for name, value in numbers.items()})
    start = f"Bolt could deliver by {day(5)}, in time: "
    assert advice(80, other_suppliers=row).startswith(
        f"{start}70 from them would save 60 units of shortage, and cost 78.00"
    )
    assert advice(80, offer(pack_size=25), other_suppliers=row).startswith(
        f"{start}75 from them would save 60 units of shortage, and cost 38.00"
    )


def test_an_offer_for_another_location_is_none():
    assert advice(80, offer(location="North"), item={"location": "South"}) is None
    assert advice(80, offer(location="South"), item={"location": "South"})


def test_an_item_that_is_no_longer_bought_gets_no_advice():
    assert advice(80, offer(), item={"discontinued": day(-1)}) is None


@pytest.mark.parametrize("seed", range(12))
def test_the_quantity_is_the_least_that_saves_what_is_said_in_a_day_by_day_count(seed):
    rng = np.random.default_rng(seed)
    stock, days, rate = int(rng.integers(0, 50)), int(rng.integers(1, 10)), seed % 2
    due = {int(when): int(rng.integers(5, 40)) for when in rng.choice(np.arange(1, 14), 2, replace=False)}

    def short(bridge):
        net, total = stock, 0
        for today in range(14):
            net += due.get(today, 0) + bridge * (today == days)
            unmet = 10 - min(max(net, 0), 10)
            net, total = net - 10 + unmet * (1 - rate), total + unmet
        return total

    least = next(bridge for bridge in range(200) if short(bridge) == short(200))
    open_orders = [{"sku": "A", "quantity": quantity, "due_date": day(when)} for when, quantity in due.items()]
    text = advice(stock, offer(days=days), item={"backorder_rate": rate}, open_orders=open_orders)
    assert f": {least} from them would save {short(0) - short(least)} unit" in text
