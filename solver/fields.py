"""Every input field, declared once.

Parsing, validation, function help, workbook labels and the reference page all read these declarations.
"""

from dataclasses import replace

from .base import DEFAULT_PERIOD_DAYS, PERIOD_DAYS
from .field import LARGEST as LARGEST
from .field import Field as Field
from .field import by_name as by_name

# fmt: off
SKU = Field("sku", "SKU", "", "Item code, kept as text.",
    "item code, stock code, item number, item no, item id, sku code, sku id, sku number, part number, part no, "
    "product code, product id, article number, material number, code, item, part, product, article, material, "
    "lineitem sku, variant sku, "
    "product variant sku, seller sku, merchant sku, msku, custom label, custom label sku, "
    "internal reference, item nbr, product number, product no, material code, material no, article code, matnr, "
    "artikelnummer, artikel, codigo, codice, unique id, series id, asin, ean, upc, gtin, barcode, "
    "id, no, product sku, item sku, product key, item key, particulars",
    dimension="text", blank="the row number", number_format="@")

LOCATION = Field("location", "Location", "",
    "Where the item is stocked. With sku, it identifies the item in every table.",
    "location code, location id, warehouse, warehouse code, warehouse id, plant, store, store id, store code, "
    "store number, store no, store nbr, site, site id, branch, depot, dc, distribution centre, distribution center, "
    "shop, shop id, outlet, whs, whse, loc, werk, lager, filiale, almacen, magasin, location name, warehouse name, "
    "store name, storage location",
    dimension="text", blank="one location", number_format="@")

ITEM = by_name(
    SKU,
    Field("annual_demand", "Annual demand", "units a year", "Expected demand in a year (D).",
        symbols="D", dimension="per_year", blank="from demand_mean"),
    Field("demand_mean", "Demand mean", "units a period", "Mean demand in one period (μ).",
        "mean demand, average demand, avg demand, demand average, demand avg, mean sales, average sales, avg sales, "
        "average usage, avg usage, demand per period, mean, mu", "μ", "mean", blank="from annual_demand"),
    Field("demand_sd", "Demand SD", "units a period", "Standard deviation of demand in one period (σ).",
        "sd demand, demand std, std demand, demand std dev, std dev demand, demand stdev, stdev demand, demand stddev, "
        "demand standard deviation, standard deviation demand, demand std deviation, demand deviation, demand sigma, "
        "sales sd, sales std dev, "
        "standard deviation, std deviation, std dev, st dev, stdev, stddev, std, sd, sigma", "σ", "sd",
        blank="required, unless there is a history"),
    Field("period", "Period", "day, week or month", "The period of the demand mean and SD: day, week or month.",
        "demand period, time bucket, bucket, time period", blank="week", default=DEFAULT_PERIOD_DAYS,
        choices=PERIOD_DAYS),
    Field("order_cost", "Order cost", "per order", "Fixed cost of placing one order (A).",
        "ordering cost, cost order, setup cost, set up cost, fixed order cost, fixed cost, reorder cost", "A",
        blank="required", number_format="#,##0.00"),
    Field("holding_cost", "Holding cost", "per unit a year", "Cost of holding one unit for a year (h).",
        "carrying cost, inventory holding cost, inventory carrying cost, stock holding cost, holding, carrying",
        "h", "per_year",
        exclusive=True, blank="unit_cost × holding_rate", number_format="#,##0.00"),
    Field("unit_cost", "Unit cost", "per unit", "What one unit costs to buy; used when holding_cost is blank.",
        "cost unit, item cost, purchase cost, standard cost, cost price, cost item, std cost, landed cost, product "
        "cost, cost, last cost, last direct cost, cogs, purchase price, buying price, buy price, standard price, "
        "moving average price, moving price, unit price, price",
        number_format="#,##0.00"),
    Field("holding_rate", "Holding rate", "of unit cost a year", "Yearly holding cost as a share of unit_cost.",
        "carrying rate, holding cost rate, carrying cost rate, carrying charge", "",
        "share_per_year", high=2.0, exclusive=True, number_format="0.0%"),
    Field("fill_rate", "Fill rate", "of demand", "Share of demand to serve from stock (1 − α): 0.985, 98.5% or 98.5.",
        "target fill rate, fill rate target, service level, target service level, service level target, "
        "service target, service, fill, 1 alpha", "1-α", "share", 0.5, 1.0, True,
        "required without shortage_cost", number_format="0.0#%"),
    Field("backorder_rate", "Backorder rate", "of shortages",
        "Mean share of unmet demand that waits rather than being lost (M).",
        "mean backorder rate, expected backorder rate, backorder fraction, backorder share, backorder, beta",
        "M Mβ β", "share", high=1.0, blank="1", default=1.0, number_format="0.0%"),
    Field("lead_time_days", "Lead time (days)", "days", "A fixed lead time, for an item without components.",
        "lead time, supplier lead time, delivery time, lead, lt, lead time calculation, vendor lead time, "
        "planned delivery time, purchase lead time", "L", "days", blank="required without components"),
    Field("service_basis", "Service basis", "published or cycle",
        "Periodic review only: published is the paper's constraint; cycle guarantees the fill rate asked.",
        "basis", blank="published; cycle with a history", default=0.0, choices={"published": 0.0, "cycle": 1.0}),
    Field("pack_size", "Pack size", "units", "Orders are whole multiples of this.",
        "pack, pack qty, pack quantity, case pack, case size, case qty, order multiple, lot multiple, multiple, "
        "units per case, rounding value",
        exclusive=True, zero_is_none=True),
    Field("min_order", "Min order", "units", "The smallest order allowed.",
        "minimum order, moq, min order qty, min order quantity, minimum order quantity, minimum order qty, "
        "minimum lot size"),
    Field("max_order", "Max order", "units", "The largest order allowed.",
        "maximum order, max order qty, max order quantity, maximum order quantity, maximum order qty, "
        "maximum lot size",
        exclusive=True, zero_is_none=True),
    Field("min_safety_stock", "Min safety stock", "units", "The least safety stock; 0 forbids a negative one.",
        "minimum safety stock, safety stock floor, safety stock minimum, safety stock min"),
    Field("fixed_review_days", "Fixed review (days)", "days", "A review interval that is given, not optimised.",
        "fixed review, fixed review period, fixed review interval, review period, review interval, order interval",
        "", "days", exclusive=True, zero_is_none=True),
    Field("lead_time_sd_days", "Lead time SD (days)", "days", "Standard deviation of the lead time.",
        "lead time std, lead time std dev, lead time stdev, lead time standard deviation, sd lead time, "
        "std dev lead time, standard deviation lead time, lt sd", "σL", "days"),
    Field("review_lag_days", "Review lag (days)", "days",
        "Continuous review only: time between looks at the stock, which the reorder point must also cover.",
        "days between lists", "", "days", blank="0; with a history, one period, but for an order list at least a week"),
    Field("min_fill_rate", "Min fill rate", "of demand", "The floor for this item under an overall fill rate.",
        "minimum fill rate, fill rate floor", "", "share", 0.5, 1.0, True, "80%", 0.8, number_format="0.0#%"),
    Field("current_order_quantity", "Current order quantity", "units", "Today's Q, for comparison.",
        "current q, current order qty, order quantity, order qty, reorder quantity, reorder qty", "Q", exclusive=True,
        zero_is_none=True),
    Field("current_reorder_point", "Current reorder point", "units", "Today's r, for comparison.",
        "current r, current rop, reorder point, reorder level, rop", "r", low=-LARGEST),
    Field("current_review_days", "Current review (days)", "days", "Today's T, for comparison.",
        "current t, current review period", "T", "days", exclusive=True, zero_is_none=True),
    Field("current_target_level", "Current target level", "units", "Today's R, for comparison.",
        "target level, order up to level", "R", low=-LARGEST),
    LOCATION,
    Field("shortage_cost", "Shortage cost", "per unit short",
        "The cost of one unit short. Where fill_rate is blank, the rate with the least total cost is chosen.",
        "stockout cost, stock out cost, lost sale cost, lost sales cost, penalty cost, underage cost",
        exclusive=True, zero_is_none=True, number_format="#,##0.00"),
    Field("max_cover_days", "Max cover (days)", "days",
        "Stock on hand plus on order never exceeds this many days of demand.",
        "maximum cover, max supply, maximum supply, max coverage", "", "days", exclusive=True, zero_is_none=True),
    Field("supplier", "Supplier", "", "Groups the order list.",
        "supplier name, vendor, vendor name, supplier code, vendor no, vendor code, supplier id, vendor id, "
        "preferred supplier, preferred vendor, lieferant", dimension="text", blank="one group", number_format="@"),
    Field("on_hand", "On hand", "units", "Stock on the shelf, including any that is promised to customers.",
        "qty on hand, quantity on hand, on hand qty, stock on hand, on hand stock, inventory on hand, on hand "
        "inventory, soh, qoh, physical stock, physical inventory, unrestricted, unrestricted stock, current stock, "
        "closing stock, closing balance, stock level, stock qty, in stock, qty in stock, quantity in stock, "
        "inventory qty, variant "
        "inventory qty, inventory, stock, bestand, lagerbestand, available, qty available, quantity available, "
        "available stock, stock available, free stock, free to use", low=-LARGEST, blank="required for orders"),
    Field("on_order", "On order", "units", "Ordered from suppliers, and not yet received.",
        "qty on order, quantity on order, on order qty, qty on purch order, qty on purchase order, on purchase order, "
        "open po, open po qty, open orders, on po, po qty, incoming, inbound, due in, in transit, scheduled receipts",
        blank="0"),
    Field("backorders", "Backorders", "units", "Owed to customers, and not yet shipped.",
        "backordered, backorder qty, backorder quantity, qty backordered, quantity backordered, on backorder, "
        "qty on sales order, on sales order, committed, qty committed, quantity committed, allocated, qty allocated, "
        "reserved, qty reserved, outgoing, due out", blank="0"),
    Field("calibration", "Calibration", "", "From a history. Blank plans for the worst case. 0 plans for bell-shaped "
        "forecast errors, and each 1 more adds up to half an SD of safety stock.", low=-100, high=300,
        blank="the worst case", number_format="0.00"),
    Field("periodic_demand_mean", "Periodic demand mean", "units a period",
        "From a history: the demand mean over periodic review's longer span.", blank="demand_mean"),
    Field("periodic_demand_sd", "Periodic demand SD", "units a period",
        "From a history: the demand SD over that span. With it, the review interval is a year at most.",
        blank="demand_sd"),
    Field("periodic_calibration", "Periodic calibration", "", "From a history: the calibration of periodic review.",
        low=-100, high=300, blank="calibration", number_format="0.00"),
    Field("shelf_life_days", "Shelf life (days)", "days",
        "Counted from receipt: an order never lifts the stock on its arrival above this many days of demand.",
        "shelf life, total shelf life, storage life", "", "days", exclusive=True, zero_is_none=True),
    Field("discontinued", "Discontinued", "",
        "Yes, or a word such as Blocked: never ordered. A date: ordered only for demand up to that day.",
        "blocked, inactive, obsolete, disabled, archived, purchasing blocked, purch blocked, blocked for purchase, "
        "do not order, do not reorder, is discontinued, is inactive, active, is active, enabled, can be purchased",
        dimension="text", blank="no", number_format="@"),
    Field("uom", "Unit of measure", "", "The item's own unit, such as Each, kg or Case of 12. Its stock, its cost and "
        "its results are in it.",
        "unit of measure, base unit of measure, unit of measure code, stock uom, base uom, uo m, um, u m, einheit, "
        "unidad, unidade, stock unit of measure, default unit of measure, inventory uom, stocking uom, base unit, "
        "basismengeneinheit, mengeneinheit", "Unit", "text", blank="that of its stock or its sales",
        number_format="@"),
    Field("batch", "Batch", "", "Tells an item's lines of stock apart, so that they are added up.",
        "batch no, batch number, lot, lot no, lot number, lot serial number, serial no, serial number, bin, bin code, "
        "bin location, storage bin, shelf, pallet id, charge, lote", dimension="text", number_format="@"),
    Field("expiry_date", "Expiry date", "", "After this day, that line of stock is not stock.",
        "expiry, expires, expiration date, expiration, exp date, best before, best before date, use by, sled, "
        "sled bbd, bbd, mhd", dimension="text", blank="it keeps", number_format="yyyy-mm-dd"),
    Field("description", "Description", "", "Shown on order lines.",
        "item description, product description, material description, item name, product name, product title, "
        "article name, desc, descr, name, title, bezeichnung, beschreibung, descripcion, descricao, designation, "
        "omschrijving", dimension="text", number_format="@"),
    Field("supplier_sku", "Supplier SKU", "", "The supplier's own code, shown on their page.",
        "vendor sku, vendor item no, supplier item no, supplier part no, supplier part number, vendor part no, "
        "vendor part number, supplier item code, vendor item code, supplier product code, vendor product code",
        dimension="text", number_format="@"),
    Field("replaces", "Replaces", "",
        "The code that this item takes over from: it inherits that history, and that stock is sold first.",
        "supersedes", dimension="text", number_format="@"),
    Field("like", "Like", "",
        "The code whose demand a new item borrows, until its own sales take over. A typed mean scales it.",
        dimension="text", number_format="@"),
    Field("purchase_uom", "Purchase unit", "", "What it is bought in, such as Box. Orders come in whole ones.",
        "purchase unit, purchase unit of measure, purch unit of measure, default purchase unit of measure, "
        "purchasing uom, purchasing unit, purch uom, buying unit, buying uom, buy uom, order uom, order unit, "
        "ordering unit, po uom, po unit, vendor uom, supplier uom, bestellmengeneinheit, einkaufseinheit",
        dimension="text", blank="its own unit", number_format="@"),
    Field("units_per_purchase_uom", "Units per purchase unit", "", "How many of its own units that holds.",
        "units per purchase unit, qty per purchase uom, qty per purchase unit, units per order unit, purchase factor, "
        "purchase conversion factor, uom conversion factor, conversion factor, conversion, qty per unit of measure, "
        "umrechnungsfaktor", exclusive=True, zero_is_none=True, blank="from purchase_uom", number_format="General"),
    Field("currency", "Currency", "", "The currency of unit_cost, as a code such as EUR.",
        "currency code, cost currency, price currency, purchase currency, buying currency, supplier currency, "
        "vendor currency, billing currency, iso currency, curr, cur, ccy, crcy, währung, waehrung, moneda, moeda, "
        "devise, valuta, waluta, валюта", dimension="text", blank="the supplier's, or else the home currency",
        number_format="@"),
    Field("preferred", "Preferred", "", "Yes on the row to buy from, where an item has a row for each supplier.",
        "is preferred, primary, is primary, default, is default, main, is default supplier, is primary supplier, "
        "is preferred supplier, is preferred vendor, supplier priority, supplier rank, vendor priority, vendor rank, "
        "bevorzugt", dimension="text", blank="no", number_format="@"),
    Field("count_date", "Count date", "", "The day of a line of stock. Only an item's latest count is stock.",
        "stock date, counted on, date counted, stock count date, stocktake date, inventory date, snapshot date, "
        "snapshot, as of, as of date, as at, as at date, balance date, report date, stichtag, zähldatum",
        dimension="text", blank="every line counts", number_format="yyyy-mm-dd"),
    Field("supplied_from", "Supplied from", "",
        "The location that it is sent from. Its lead time and order cost are then those of a transfer.",
        "supply from, replenished from, transfer from", dimension="text", blank="it is bought", number_format="@"),
)

#: Two ways of saying one thing. Where both are filled in, the first prevails.
ALTERNATIVES = ((("holding_cost",), ("unit_cost", "holding_rate")), (("fill_rate",), ("shortage_cost",)))
#: The same, but both are used where both are filled in.
_COMPANIONS = ((("annual_demand",), ("demand_mean",)),)


def outranking(name: str) -> set[str]:
    """The fields that, when filled in, leave ``name`` without effect."""
    return {each for first, second in ALTERNATIVES if name in second for each in first}


def stand_ins(name: str) -> list[tuple[str, ...]]:
    """The other ways of saying what ``name`` says."""
    return [way for ways in (*ALTERNATIVES, *_COMPANIONS) if (name,) in ways for way in ways if way != (name,)]


RULES = ("pack_size", "min_order", "max_order", "min_safety_stock", "fixed_review_days", "lead_time_sd_days",
         "review_lag_days", "max_cover_days", "shortage_cost", "calibration", "periodic_demand_mean",
         "periodic_demand_sd", "shelf_life_days")
COUNTS = ("on_hand", "on_order", "backorders")
CARRIED_TEXTS = ("description", "supplier_sku", "replaces", "like", "supplied_from")
#: How an item is counted and bought. The readers convert by these, and a catalogue holds them apart from its values.
PURCHASING = ("uom", "purchase_uom", "units_per_purchase_uom", "currency", "preferred")
#: The fields of any table that are amounts of money.
MONEY = frozenset({"unit_cost", "order_cost", "holding_cost", "shortage_cost", "crash_cost_per_day", "min_order_value",
                   "free_freight_value", "freight_cost", "budget"})
#: What one item's policy does not read. Of those, a catalogue's plan reads the ``LINKS``, and an order list all.
STOCK = ("supplier", *COUNTS, "discontinued", "batch", "expiry_date", "count_date", *CARRIED_TEXTS, *PURCHASING)
LINKS = ("discontinued", "replaces", "like", "supplied_from")

COMPONENT = by_name(
    SKU,
    Field("component", "Component", "", "A name for this part of the lead time.",
        "component name, lead time component, name, step, stage, activity, description", "i", "text",
        blank="its position", number_format="@"),
    Field("normal_days", "Normal days", "days", "How long it takes when nobody pays to shorten it (b).",
        "normal duration, normal time, normal lead time", "b bi", "days", blank="required"),
    Field("minimum_days", "Minimum days", "days", "The shortest it can be made (a).",
        "min, minimum duration, min duration, minimum time, min time, minimum lead time, crash duration, crash time, "
        "crashed, crash", "a ai", "days", blank="it cannot be shortened"),
    Field("crash_cost_per_day", "Crash cost per day", "per order", "Cost per order of each day saved (c).",
        "crashing cost, expediting cost, expedite cost, cost", "c ci", "per_day",
        blank="required if it can be shortened", number_format="#,##0.00"),
    LOCATION,
)

DATE = Field("date", "Date", "", "The day, week or month of a sale.", dimension="text", number_format="yyyy-mm-dd")
QUANTITY = Field("quantity", "Quantity", "units", "Units demanded; negative for a return.", low=-LARGEST)
LINE_UOM = replace(ITEM["uom"], help="The unit of this line, such as Each, Box or kg.", blank="the item's own unit",
    synonyms="unit of measure, unit of measure code, order uom, order unit, purchase uom, purchase unit, sales uom, "
    f"sales unit of measure, {ITEM['uom'].synonyms}")
UNITS_IN_EACH = Field("units_in_each", "Units in each", "", "How many of the item's own units one of the line's holds.",
    "conversion factor, uom conversion factor, qty per unit of measure, qty per uom", exclusive=True, blank="from uom",
    number_format="General")
SALE = by_name(
    SKU,
    LOCATION,
    DATE,
    Field("year", "Year", "", "The year of a week or month that is only numbered.", dimension="text"),
    Field("month", "Month", "", "The month, where a date is split over three columns.", dimension="text"),
    QUANTITY,
    Field("in_stock", "In stock", "", "1 or yes where the item was in stock, and 0 or no where not.", dimension="text"),
    LINE_UOM,
    UNITS_IN_EACH,
)
ORDER_DATE = Field("order_date", "Order date", "", "The day on which it was ordered.",
    "po date, purchase order date, purchase date, date ordered, ordered on, ordered, order placed, confirmation date, "
    "document date, bestelldatum", dimension="text", blank="required", number_format="yyyy-mm-dd")
OPEN_ORDER = by_name(
    SKU,
    LOCATION,
    Field("open_quantity", "Quantity", "units", "What is still to arrive.",
        "open qty, outstanding quantity, outstanding qty, qty outstanding, quantity outstanding, remaining quantity, "
        "remaining qty, qty remaining, qty open, qty due, balance qty, still to be delivered, outstanding, quantity, "
        "qty, order quantity, order qty, quantity ordered, qty ordered, po qty, on order, menge", blank="required"),
    Field("due_date", "Due date", "", "The first day on which it can be sold.",
        "due, expected receipt date, expected delivery date, expected arrival, arrival date, eta, promised date, "
        "delivery date, receipt date, scheduled date, expected date, liefertermin, date",
        dimension="text", blank="it comes in time", number_format="yyyy-mm-dd"),
    Field("received", "Received", "units", "What has already come, and is taken off the quantity.",
        "received qty, qty received, quantity received, received quantity, delivered, qty delivered, "
        "quantity delivered", blank="0"),
    LINE_UOM,
    UNITS_IN_EACH,
    replace(ORDER_DATE, help="With receipts, its age counts towards its supplier's lead time.",
        blank="the due date less the quoted lead time"),
)
CUSTOMER_ORDER = by_name(
    SKU,
    replace(OPEN_ORDER["open_quantity"], help="What is promised, and not yet shipped.",
        synonyms="open qty, outstanding quantity, outstanding qty, qty outstanding, quantity outstanding, remaining "
        "quantity, remaining qty, qty remaining, qty open, qty due, qty to deliver, to deliver, qty to ship, to ship, "
        "outstanding, quantity, qty, order quantity, order qty, quantity ordered, qty ordered, menge"),
    replace(OPEN_ORDER["due_date"], help="The day on which it must be shipped. If that has passed, it is owed now.",
        synonyms="due, ship date, shipment date, shipping date, ship by, promised date, promised delivery date, "
        "commitment date, delivery date, requested delivery date, required date, required by, scheduled date, "
        "liefertermin, date", blank="required"),
    LOCATION,
    LINE_UOM,
    UNITS_IN_EACH,
    replace(OPEN_ORDER["received"], label="Shipped", help="What has already gone, and is taken off the quantity.",
        synonyms="shipped, shipped qty, qty shipped, quantity shipped, delivered, delivered qty, qty delivered, "
        "quantity delivered, fulfilled, qty fulfilled"),
)
KIT = by_name(
    replace(SKU, help="The kit, which is made up when it is sold.", blank="required",
        synonyms="kit, kit sku, kit code, kit item, bundle, bundle sku, bundle code, parent, parent sku, parent code, "
        "parent item, parent item no, assembly, assembly item, finished item, item code, item no, item, product code, "
        "product"),
    Field("part", "Part", "", "The code of one of its parts, which may be a kit too.",
        "part sku, part code, part no, part number, component, component sku, component code, component item, "
        "component no, child, child sku, child code, child item, ingredient", dimension="text", blank="required",
        number_format="@"),
    Field("quantity", "Quantity", "units", "How many of the part are in one kit.",
        "qty, quantity per, qty per, quantity per kit, qty per kit, per kit, component quantity, component qty, menge",
        exclusive=True, blank="required", number_format="General"),
    replace(LINE_UOM, help="The unit of that quantity.", blank="the part's own unit"),
)
#: These headers do not say what their dates are of.
BARE_DATES = ("date", "datum", "fecha", "data", "дата", "period", "period end", "week ending", "month end")
STOCK_LINE = by_name(
    SKU,
    LOCATION,
    replace(ITEM["on_hand"], synonyms=f"{ITEM['on_hand'].synonyms}, actual qty, balance, quantity, qty",
        blank="required"),
    *(ITEM[name] for name in ("backorders", "on_order", "expiry_date", "batch")),
    replace(ITEM["uom"], help=LINE_UOM.help, blank=LINE_UOM.blank),
    ITEM["description"],
    replace(ITEM["count_date"], synonyms=f"{ITEM['count_date'].synonyms}, {', '.join(BARE_DATES)}"),
)
EVENT = by_name(
    Field("name", "Name", "", "Events of one name learn their lift from each other.",
        "event, event name, promotion, promotion name, promo, campaign, holiday, description", dimension="text",
        blank="required", number_format="@"),
    Field("start", "Start", "", "Its first day.",
        "start date, from, from date, date from, valid from, begin, first day",
        dimension="text", blank="required", number_format="yyyy-mm-dd"),
    Field("end", "End", "", "Its last day.", "end date, to, to date, date to, valid to, until, last day",
        dimension="text", blank="required", number_format="yyyy-mm-dd"),
    replace(SKU, help="Only this item.", blank="every item", synonyms=SKU.synonyms.replace("id, no, ", "")),
    replace(LOCATION, help="Only this location.", blank="every location"),
    replace(ITEM["supplier"], help="Only this supplier's items.", blank="every supplier"),
    Field("kind", "Kind", "", "promotion; ignore, for sales that say nothing about the future; or supplier closed, "
        "for days on which no order is taken.", "event kind",
        dimension="text", blank="promotion", number_format="@"),
    Field("lift", "Lift", "", "The share added: 30% sells 1.3 times the usual, and -100% is a closed shop.",
        "uplift, sales lift, sales uplift", dimension="share", low=-1.0, high=1000.0,
        blank="learned, unless there are extra_units", number_format="0%"),
    Field("extra_units", "Extra units", "", "What each item sells besides, over the whole event.",
        "extra qty, extra quantity, additional units, additional qty"),
)
SUPPLIER = by_name(
    replace(ITEM["supplier"], help="As the items name it.", blank="required",
        synonyms=f"{ITEM['supplier'].synonyms}, name"),
    replace(ITEM["order_cost"], symbols="", blank="0",
        help="Paid once for each purchase order. An item's own is then the cost of its line, and may be blank."),
    replace(ITEM["lead_time_days"], symbols="", help="Its quote, for items that have none of their own.", blank="none"),
    Field("order_days", "Order days", "", "The weekdays on which it takes orders, as in Mon, Thu or Mon-Fri.",
        "order day, ordering days, order weekdays, order weekday", dimension="text", blank="any day",
        number_format="@"),
    Field("min_order_value", "Min order value", "", "The least that an order may be worth.",
        "minimum order value, mov, min order amount, minimum order amount, minimum purchase amount, minimum spend, "
        "min value, minimum value, order minimum, min order, minimum order", number_format="#,##0.00"),
    Field("free_freight_value", "Free freight value", "", "An order worth this much pays no freight.",
        "free freight, free freight threshold, free freight from, free freight over, free shipping, free shipping "
        "threshold, free shipping from, free shipping over, free delivery over, carriage paid, carriage paid value",
        exclusive=True, zero_is_none=True, blank="freight is always paid", number_format="#,##0.00"),
    Field("freight_cost", "Freight cost", "per order", "What a smaller order pays.",
        "freight, freight charge, shipping cost, shipping charge, shipping, delivery charge, carriage", blank="0",
        number_format="#,##0.00"),
    replace(ITEM["currency"], blank="the home currency",
        help="That of its orders, its minimum and its freight; and of its prices, where they name none."),
)
PRICE = by_name(
    replace(SKU, blank="required"),
    Field("min_quantity", "Min quantity", "units", "The smallest order that gets this price.",
        "minimum quantity, min qty, minimum qty, break quantity, break qty, quantity break, qty break, from quantity, "
        "from qty, quantity from, qty from, scale quantity, from, quantity, qty", blank="any order",
        number_format="General"),
    replace(ITEM["unit_cost"], help="The price of every unit in such an order.", exclusive=True, blank="required",
        synonyms=f"direct unit cost, {ITEM['unit_cost'].synonyms}, rate", number_format="General"),
    replace(LOCATION, help="Only at this location.", blank="every location"),
    replace(ITEM["supplier"], help="Only while the item is bought from this supplier.", blank="every supplier"),
    replace(LINE_UOM, help="What its price, its quantity and its pack are in."),
    UNITS_IN_EACH,
    ITEM["currency"],
    Field("valid_from", "Valid from", "", "The price's first day. Of two that are valid, the later one counts.",
        "start date, starting date, date start, from date, date from, effective date, effective from, validity start, "
        "valid since, price date, gültig ab, date", dimension="text", blank="it has begun", number_format="yyyy-mm-dd"),
    Field("valid_to", "Valid to", "", "Its last day.",
        "end date, ending date, date end, to date, date to, valid until, valid upto, valid up to, valid till, valid "
        "through, effective to, validity end, expiry date, expiration date, expires, expiry, until, gültig bis",
        dimension="text", blank="it has no end", number_format="yyyy-mm-dd"),
    replace(ITEM["lead_time_days"], symbols="", help="That supplier's quote, for an item with none of its own.",
        synonyms=f"delivery lead time, {ITEM['lead_time_days'].synonyms}", blank="none"),
    replace(ITEM["supplier_sku"], help="That supplier's code, for an item with none of its own."),
    replace(ITEM["pack_size"], help="That supplier's pack, for an item with none of its own."),
)
RECEIPT = by_name(
    replace(ITEM["supplier"], help="Who delivered it.", blank="the item's supplier"),
    replace(SKU, help="With it, an item can have a lead time of its own.", blank="the supplier's items in general",
        synonyms=SKU.synonyms.replace("id, no, ", "")),
    ORDER_DATE,
    Field("receipt_date", "Receipt date", "", "The day on which it came.",
        "received date, date received, received on, goods receipt date, gr date, grn date, actual receipt date, "
        "actual delivery date, delivered date, delivered on, date delivered, effective date, arrival date, posting "
        "date, wareneingang, received, delivered, arrived, delivery date",
        dimension="text", blank="it is still open", number_format="yyyy-mm-dd"),
    Field("promised_date", "Promised date", "", "The day by which it is on time.",
        "promised, promise date, promised receipt date, promised delivery date, confirmed delivery date, due date, "
        "due, expected receipt date, expected delivery date, expected arrival, expected arrival date, expected date, "
        "scheduled date, scheduled delivery date, required by, eta, liefertermin",
        dimension="text", blank="the order date plus the quote", number_format="yyyy-mm-dd"),
    replace(QUANTITY, help="Weighs the parts of a line that came in several.", blank="equal parts",
        synonyms="qty, received qty, qty received, quantity received, received quantity, delivered qty, menge"),
    replace(LOCATION, blank="every location"),
)

#: The columns of one item's components.
COMPONENT_COLUMNS = tuple(field for field in COMPONENT.values() if field not in (SKU, LOCATION))
# fmt: on
