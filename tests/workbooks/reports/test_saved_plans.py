"""A plan with yen and cartons is saved, and read again."""

import pytest
from buying import read

import xlfuncs

#: It costs 2 euros, so its economic order is √(2 × 3,640 × 5 ÷ 0.5) = 270, or 11 cartons of 25.
ITEM = {"sku": "A", "annual_demand": 3640, "demand_sd": 0, "order_cost": 5, "holding_rate": 0.25, "fill_rate": 0.98}
ITEM |= {"lead_time_days": 14, "supplier": "Kyo", "unit_cost": 320, "uom": "Each", "purchase_uom": "Carton"}
OPTIONS = {"currency": "EUR", "rate": {"JPY": 0.00625}, "unit": {"Carton": 25}}


@pytest.mark.parametrize("live", [True, False])
@pytest.mark.parametrize(
    "own, tables", [({"currency": "JPY"}, {}), ({}, {"suppliers": [{"supplier": "Kyo", "currency": "JPY"}]})]
)
def test_its_cost_is_converted_only_once(minimax, live, own, tables):
    plan = xlfuncs.plan([ITEM | own, ITEM | own | {"sku": "B"}], live=live, **OPTIONS, **tables)
    assert "Amounts are in EUR." in plan.screen()
    plan.save("plan.xlsx")
    assert xlfuncs.plan("plan.xlsx", **OPTIONS, **tables).rows[0]["order_quantity"] == 275
    xlfuncs.export("plan.xlsx", to="odoo", output="out.csv")
    assert read()[1][4] == "275"
