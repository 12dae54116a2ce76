"""The columns that each built-in system imports: for purchase orders, for transfers, and for reorder rules."""

from . import odoo
from .sending import BY_ITEM, BY_SITE, Column, Target

#: What differs in every system.
APPROXIMATE = (
    "These levels stand until you load new ones, and know nothing of seasons, joint orders or fixed reviews. "
    "Levels are in whole units, unless an item's pack is a fraction."
)

ORDERS = {
    "odoo": odoo.orders(odoo.V18),
    "odoo19": odoo.orders(odoo.V19),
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
            Column("UOM (Items)", "uom", if_blank="takes each quantity in the item's purchase unit"),
            Column("Target Warehouse (Items)", "location"),
            Column(
                "Currency",
                "currency",
                is_once=True,
                is_optional=True,
                if_blank="takes its default, and refuses the order if that is not the supplier's",
            ),
        ],
        advice="Submit the orders in ERPNext, since drafts do not count as on order. It refuses one that is below an "
        "item's minimum.",
    ),
    "tryton": Target(
        "Tryton",
        [
            Column("party", "supplier", is_once=True),
            Column("invoice_address", "supplier", is_once=True),
            Column("reference", "reference", is_once=True),
            Column("purchase_date", "order_date", is_once=True),
            Column("warehouse", "location", is_once=True, is_optional=True),
            Column("currency", "currency", is_once=True, is_optional=True, if_blank="takes your company's"),
            Column("delivery_date", "last_delivery", is_once=True),
            Column("lines/product", "sku"),
            Column("lines/quantity", "quantity"),
            Column("lines/unit", "uom", "Unit"),
            Column("lines/unit_price", "unit_price"),
        ],
        BY_SITE,
        'Confirm the orders in Tryton, or it will ask for these items again. An item with no uom is in "Unit".',
    ),
}

#: A transfer's "supplier" is the location that sends it.
TRANSFERS = {
    "odoo": odoo.transfers(odoo.V18),
    "odoo19": odoo.transfers(odoo.V19),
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
        BY_SITE,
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
    BY_SITE,
)

RULES = {
    "odoo": odoo.rules(odoo.V18),
    "odoo19": odoo.rules(odoo.V19),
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
        "Import it as an update of Item. With auto reorder on in its Stock Settings, ERPNext then raises a Material "
        "Request when we would order. The quantity is approximate when stock is more than one order below the level: "
        "it then asks for the shortfall, where we would order multiples.",
        danger="loading these replaces each item's whole reorder table in ERPNext, also its rows for other "
        "warehouses. Export those first, and add any that must stay.",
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
        BY_ITEM,
        "Tryton orders when we would. The quantity is only approximate: it orders up to the target, not in multiples.",
    ),
}
