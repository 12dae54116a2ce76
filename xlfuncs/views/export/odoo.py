"""The columns that Odoo 18 and 19 import. New ones go at the end, so that released files keep their order.

Odoo updates a record whose ``id`` it has seen, and adds any other. So each order, line and rule has one.
"""

from typing import NamedTuple

from .sending import BY_ITEM, BY_SITE, Column, Target

_OPERATION_TYPE = (
    ":",
    'a warehouse\'s operation type, or it may deliver to the wrong one. Name it as in --map "North=North: Receipts".',
)
_STOCK_LOCATION = "a stock location, such as WH/Stock. A warehouse's own code imports, but holds no stock."
_REPEATED_IMPORT = (
    "Importing this list again updates its lines, and adds none twice. A line that you have since removed, or moved to "
    "another supplier, must be removed in Odoo."
)


class Version(NamedTuple):
    """What differs between the versions of Odoo."""

    name: str
    unit_header: str
    assumed_unit: str
    assumed_currency: str
    price_decimals: int | None
    more_for_transfers: list[Column]
    more_for_rules: list[Column]
    on_rules: str


V18 = Version(
    name="Odoo",
    unit_header="order_line/product_uom",
    assumed_unit="the product's purchase unit",
    assumed_currency="your company's",
    price_decimals=2,
    more_for_transfers=[Column("move_ids/name", "name")],
    more_for_rules=[Column("qty_multiple", "order_quantity")],
    on_rules=(
        "This is exact for Odoo 18, which rounds an order down to the multiple. Odoo 17 rounds up, and may order twice "
        "the quantity. For Odoo 19 use --to odoo19. Set each vendor's lead time there to the plan's: Odoo 18 counts "
        "only the orders that are due within it, and asks again for the others."
    ),
)
V19 = Version(
    name="Odoo 19",
    unit_header="order_line/product_uom_id",
    assumed_unit="the unit of the vendor's price, or else the product's",
    assumed_currency="the vendor's",
    price_decimals=None,
    more_for_transfers=[],
    more_for_rules=[],
    on_rules="Odoo 19 orders when we would. The quantity is only approximate: it orders up to the maximum.",
)


def orders(version: Version) -> Target:
    """Return the columns of purchase orders."""
    if_no_unit = f"takes each quantity in {version.assumed_unit}: 248 may become 248 dozen"
    if_some_unit = "leaves those lines with none: choose it there before you confirm"
    if_no_currency = f"takes the prices in {version.assumed_currency} currency"
    columns = [
        Column("id", "reference", is_once=True),
        Column("partner_id", "supplier", is_once=True),
        Column("date_order", "order_date", is_once=True),
        Column("picking_type_id", "location", is_once=True, is_optional=True, needs=_OPERATION_TYPE),
        Column("order_line/product_id", "sku"),
        Column("order_line/product_qty", "quantity"),
        Column(
            "order_line/price_unit",
            "unit_price",
            is_optional=True,
            if_blank="makes it 0.00, and not the vendor's price",
            if_left_out="takes the vendor's",
            decimals=version.price_decimals,
        ),
        Column("order_line/date_planned", "deliver_by"),
        Column("order_line/id", "line_id"),
        Column(version.unit_header, "uom", is_optional=True, if_blank=if_some_unit, if_left_out=if_no_unit),
        Column("origin", "reference", is_once=True, gives_way=True),
        Column(
            "currency_id",
            "currency",
            is_once=True,
            is_optional=True,
            if_blank="refuses those orders",
            if_left_out=if_no_currency,
        ),
    ]
    return Target(version.name, columns, BY_SITE, _REPEATED_IMPORT, needs_byte_order_mark=True)


def transfers(version: Version) -> Target:
    """Return the columns of internal transfers."""
    location = ("/", f"{_STOCK_LOCATION} Give the items those names.")
    columns = [
        Column("id", "reference", is_once=True),
        Column("origin", "reference", is_once=True),
        Column("picking_type_id", value="Internal Transfers", is_once=True),
        Column("location_id", "supplier", is_once=True, needs=location),
        Column("location_dest_id", "location", is_once=True, needs=location),
        Column("move_ids/id", "line_id"),
        Column("move_ids/product_id", "sku"),
        Column("move_ids/product_uom_qty", "quantity"),
        *version.more_for_transfers,
    ]
    advice = "Odoo takes a transfer in the product's own unit."
    return Target(version.name, columns, BY_SITE, advice, needs_byte_order_mark=True)


def rules(version: Version) -> Target:
    """Return the columns of reordering rules."""
    location = ("/", f'{_STOCK_LOCATION} Name it as in --set location=WH/Stock, or --map "North=NORTH/Stock".')
    columns = [
        Column("product_id", "sku"),
        Column("location_id", "location", needs=location),
        Column("product_min_qty", "minimum"),
        Column("product_max_qty", "maximum"),
        *version.more_for_rules,
        Column("id", "rule_id"),
    ]
    advice = f"{version.on_rules} Loading rules again updates ours; delete any other for the same item and location."
    return Target(version.name, columns, BY_ITEM, advice, needs_byte_order_mark=True)
