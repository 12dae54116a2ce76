"""We still write the files that a real Odoo 19 took, and read those that it gave. See ``test_odoo.py``."""

import csv
import shutil
from pathlib import Path

import pytest
from odoo_files import ACCEPTED, DAY, ITEM, ITEMS, assert_no_second_order, undated, write_all

import xlfuncs


def exported(to, items=ITEMS, *, is_plan=False, **flags):
    (xlfuncs.plan if is_plan else xlfuncs.orders)(items, set=ITEM).save("list.xlsx")
    said = " ".join(xlfuncs.export("list.xlsx", to=to, output="out.csv", **flags))
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file)), said


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_we_write_what_it_took_and_say_what_it_assumed():
    said = write_all(DAY)
    ours = [path for path in ACCEPTED.iterdir() if not path.name.startswith("its ")]
    assert len(ours) == len(said)
    for path in ours:
        assert undated(path.name, DAY) == path.read_text("utf-8"), path.name
    assert "248 may become 248 dozen" in said["unlabelled"]
    assert "takes the prices in the vendor's currency" in said["unlabelled"]
    assert "no unit is known for 007" in said["gaps"]
    assert "no price is known for EMPTY, so Odoo 19 makes it 0.00" in said["gaps"]
    assert "no currency is known for Café, so Odoo 19 refuses" in said["home"]
    assert not any("is known" in said[name] or "needs" in said[name] for name in ("rules", "orders", "north"))


def test_its_exports_give_no_second_order(minimax):
    shutil.copytree(ACCEPTED, ".", dirs_exist_ok=True)
    assert_no_second_order(minimax, DAY)


def test_odoo_18_differs_in_the_units_header_the_multiple_and_the_rounding_of_prices():
    items = [ITEMS[0] | {"unit_cost": 0.004}, ITEMS[1] | {"unit_cost": 80.254}]
    (new, _), (old, said) = exported("odoo19", items), exported("odoo", items)
    assert [list(row.values()) for row in old] == [list(row.values()) for row in new]
    assert old[0].keys() - new[0].keys() == {"order_line/product_uom"}
    assert "rounds the price of 007 (0.004) to 2 decimals" in said
    (new, _), (old, said) = exported("odoo19", is_plan=True), exported("odoo", is_plan=True)
    assert old[0] == new[0] | {"qty_multiple": "138"}
    assert "Set each vendor's lead time" in said


def test_a_rules_id_follows_its_item_and_the_location_as_written():
    def ids(location, **changed):
        items = [item | changed for item in ITEMS]
        return [rule["id"] for rule in exported("odoo", items, is_plan=True, set={"location_id": location})[0]]

    assert ids("WH/Stock") == ids("WH/Stock", lead_time_days=7)
    assert len({*ids("WH/Stock"), *ids("NO/Stock")}) == 2 * len(ITEMS)


def test_a_location_that_odoo_would_misread_gets_a_warning():
    assert (
        'location_id is "WH", but Odoo needs a stock location'
        in exported("odoo", is_plan=True, set={"location": "WH"})[1]
    )
    assert 'picking_type_id is "Receipts", but' in exported("odoo", [ITEMS[0] | {"location": "Receipts"}])[1]


def test_only_a_file_with_accents_has_a_byte_order_mark():
    for supplier, has_mark in (("Café", True), ("Cafe", False)):
        exported("odoo", [ITEMS[0] | {"supplier": supplier}])
        assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf") == has_mark


def test_an_origin_that_is_set_takes_the_place_of_ours():
    assert exported("odoo", set={"origin": "Weekly"})[0][0]["origin"] == "Weekly"


@pytest.mark.parametrize("to, header", [("odoo", "currency_id"), ("erpnext", "Currency"), ("tryton", "currency")])
def test_every_system_gets_the_only_currency_of_a_list(to, header):
    assert exported(to, [item | {"currency": "CHF"} for item in ITEMS])[0][0][header] == "CHF"
    rows, said = exported(to)
    assert header not in rows[0] and "no currency is known" in said


def test_erpnext_is_warned_of():
    assert "Warning: loading these replaces each item's whole reorder table" in exported("erpnext", is_plan=True)[1]
    assert "in the item's purchase unit" in exported("erpnext", [ITEMS[0] | {"uom": None}])[1]
