"""The columns that each built-in system imports: for purchase orders, for transfers, and for reorder rules."""

from .sending import Column, Target

_BY_SITE = ("supplier", "location")
_ITEM = ("sku", "location")
#: What differs in every system.
APPROXIMATE = (
    "These levels stand until you load new ones, and know nothing of seasons, joint orders or fixed reviews. "
    "Levels are in whole units, unless an item's pack is a fraction."
)

ORDERS = {
    "odoo": Target(
        "Odoo",
        [
            Column("id", "reference", is_once=True),
            Column("partner_id", "supplier", is_once=True),
            Column("date_order", "order_date", is_once=True),
            Column("picking_type_id", "location", is_once=True, is_optional=True),
            Column("order_line/product_id", "sku"),
            Column("order_line/product_qty", "quantity"),
            Column("order_line/price_unit", "unit_price", is_optional=True),
            Column("order_line/date_planned", "deliver_by"),
        ],
        _BY_SITE,
        currency_column=Column("currency_id", "currency", is_once=True),
    ),
    "erpnext": Target(
        "ERPNext",
        [
            Column("ID", "reference", is_once=True),
            Column("Supplier", "supplier", is_once=True),
            Column("Company", is_once=True),
            Column("Date", "order_date", is_once=True),
            Column("Item Code (Items)", "sku"),
            Column("Quantity (Items)", "quantity"),
            Column("Rate (Items)", "unit_price"),
            Column("Required By (Items)", "deliver_by"),
            Column("UOM (Items)", "uom"),
            Column("Target Warehouse (Items)", "location"),
        ],
        currency_column=Column("Currency", "currency", is_once=True),
    ),
    "tryton": Target(
        "Tryton",
        [
            Column("party", "supplier", is_once=True),
            Column("invoice_address", "supplier", is_once=True),
            Column("reference", "reference", is_once=True),
            Column("purchase_date", "order_date", is_once=True),
            Column("warehouse", "location", is_once=True, is_optional=True),
            Column("currency", "currency", is_once=True, is_optional=True),
            Column("delivery_date", "last_delivery", is_once=True),
            Column("lines/product", "sku"),
            Column("lines/quantity", "quantity"),
            Column("lines/unit", "uom", "Unit"),
            Column("lines/unit_price", "unit_price"),
        ],
        _BY_SITE,
        'Confirm the orders in Tryton, or it will ask for these items again. An item with no uom is in "Unit".',
    ),
}

#: A transfer's "supplier" is the location that sends it.
TRANSFERS = {
    "odoo": Target(
        "Odoo",
        [
            Column("id", "reference", is_once=True),
            Column("origin", "reference", is_once=True),
            Column("picking_type_id", value="Internal Transfers", is_once=True),
            Column("location_id", "supplier", is_once=True),
            Column("location_dest_id", "location", is_once=True),
            Column("move_ids/product_id", "sku"),
            Column("move_ids/product_uom_qty", "quantity"),
        ],
        _BY_SITE,
    ),
    "erpnext": Target(
        "ERPNext",
        [
            Column("ID", "reference", is_once=True),
            Column("Purpose", value="Material Transfer", is_once=True),
            Column("Company", is_once=True),
            Column("Transaction Date", "order_date", is_once=True),
            Column("Item Code (Items)", "sku"),
            Column("Quantity (Items)", "quantity"),
            Column("Required By (Items)", "deliver_by"),
            Column("UOM (Items)", "uom"),
            Column("Source Warehouse (Items)", "supplier"),
            Column("Target Warehouse (Items)", "location"),
        ],
        _BY_SITE,
        "Import the transfers as Material Requests.",
    ),
}
#: For any other system, or a template.
PLAIN_TRANSFERS = Target(
    "the transfers' file",
    [
        Column("reference", "reference"),
        Column("date", "order_date"),
        Column("supplied_from", "supplier"),
        Column("location", "location"),
        Column("sku", "sku"),
        Column("quantity", "quantity"),
        Column("uom", "uom", is_optional=True),
        Column("due_date", "deliver_by"),
    ],
    _BY_SITE,
)

RULES = {
    "odoo": Target(
        "Odoo",
        [
            Column("product_id", "sku"),
            Column("location_id", "location"),
            Column("product_min_qty", "minimum"),
            Column("product_max_qty", "maximum"),
            Column("qty_multiple", "order_quantity"),
        ],
        _ITEM,
        "This is exact for Odoo 18, which rounds an order down to the multiple. Odoo 17 rounds up, so there it is "
        "only approximate, and may order twice the quantity. Odoo 19 has no qty_multiple: skip that column.",
    ),
    "erpnext": Target(
        "ERPNext",
        [
            Column("ID", "sku", is_once=True),
            Column("reorder_levels.warehouse", "location"),
            Column("reorder_levels.warehouse_reorder_level", "reorder_point"),
            Column("reorder_levels.warehouse_reorder_qty", "order_quantity"),
            Column("reorder_levels.material_request_type", value="Purchase", for_transfers="Transfer"),
        ],
        ("sku",),
        "Import it as an update of Item. ERPNext orders when we would. The quantity is approximate when stock is more "
        "than one order below the level: it then asks for the shortfall, where we would order multiples.",
    ),
    "tryton": Target(
        "Tryton",
        [
            Column("product", "sku"),
            Column("location", "location"),
            Column("type", value="purchase", for_transfers="internal"),
            Column("min_quantity", "minimum"),
            Column("target_quantity", "maximum"),
            Column("provisioning_location", "supplied_from", is_optional=True),
        ],
        _ITEM,
        "Tryton orders when we would. The quantity is only approximate: it orders up to the target, not in multiples.",
    ),
}
