"""Each input table and each option, declared once. Flags, keywords, sheets, cell arguments and the reference follow."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from solver import fields
from solver.fields import Field

from ..model.options import REPLAN_DAYS
from .guess.synonyms import Vocabulary

FILES, HISTORY, KNOWN, SUPPLY, SERVICE = "Reading files", "History", "What you know", "Suppliers", "Service"
UNITS = "Units and currencies"


@dataclass(frozen=True)
class TableKind:
    """The declaration of one input table."""

    name: str
    help: str
    fields: Mapping[str, Field]
    #: It is found on a sheet of one of these names, beside the items.
    sheets: tuple[str, ...] = ()
    #: For a plain list of lines: the fields that it must have, and the one that holds its units.
    required: tuple[str, ...] = ()
    units: str | None = None
    only_for_orders: bool = False
    repeats: bool = False
    panel: str | None = None
    #: The buyer types it, so a setup has a sheet for it.
    is_typed_by_user: bool = False
    #: A sheet of its name may be about something else, unless its header has so many of its fields.
    fields_to_recognise: int = 0
    #: And one of these, if it has any: a sheet named Prices may hold selling prices.
    telling_fields: tuple[str, ...] = ()

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The headers that name this table's fields."""
        return Vocabulary(self.name, self.fields)


@dataclass(frozen=True)
class Option:
    """The declaration of one option, which is a flag, a keyword and a row of a sheet of settings."""

    name: str
    help: str
    panel: str | None = None
    choices: tuple[str, ...] = ()
    metavar: str | None = None
    repeats: bool = False
    is_switch: bool = False
    #: It says how to open a file, and so means nothing to a range.
    is_for_files: bool = False

    @property
    def flag(self) -> str:
        """Its name on the command line."""
        return f"--{self.name.replace('_', '-')}"


# fmt: off
TABLES = {each.name: each for each in (
    TableKind("items", "A template, a table or a setup: .xlsx, .xlsm, .xls, .ods or .csv.", fields.ITEM, ("Items",),
        units="on_hand"),
    TableKind("components", "A table of lead-time components.", fields.COMPONENT, ("Components", "Crash plan")),
    # Excel keeps the name History for itself, but files from other programs may have it.
    TableKind("history", "Past sales, wide or long. May be repeated; ITEMS may then be left out.", fields.SALE,
        ("Sales history", "History"), repeats=True, panel=HISTORY),
    TableKind("in_stock", "Laid out as a history, with 0 for each period out of stock, and 1 otherwise.", fields.SALE,
        panel=HISTORY),
    TableKind("open_orders", "Orders on their way: sku, quantity and due_date.", fields.OPEN_ORDER, ("Open orders",),
        ("sku", "open_quantity"), "open_quantity", only_for_orders=True),
    TableKind("stock", "A stock report: sku and on_hand. An item's batches and bins are added up.", fields.STOCK_LINE,
        ("Stock",), ("sku", "on_hand"), "on_hand", only_for_orders=True),
    TableKind("events", "Promotions, closures and days to ignore: name, start and end.", fields.EVENT, ("Events",),
        ("name", "start", "end"), panel=KNOWN, is_typed_by_user=True, fields_to_recognise=2),
    TableKind("forecast", "Your own forecast, laid out as a history. It replaces ours where it has a number.",
        fields.SALE, ("Forecast",), panel=KNOWN, is_typed_by_user=True, fields_to_recognise=2),
    TableKind("suppliers", "Each supplier's order cost, quote, order days, minimum and freight.", fields.SUPPLIER,
        ("Suppliers",), ("supplier",), panel=SUPPLY, is_typed_by_user=True, fields_to_recognise=2),
    TableKind("prices", "A price list: sku and unit_cost, with any min_quantity, dates and terms.", fields.PRICE,
        ("Prices",), ("sku", "unit_cost"), panel=SUPPLY, is_typed_by_user=True, fields_to_recognise=3,
        telling_fields=("min_quantity", "lead_time_days", "supplier_sku")),
    TableKind("receipts", "Past orders, for real lead times: supplier or sku, order_date and receipt_date.",
        fields.RECEIPT, ("Receipts",), ("order_date", "receipt_date"), panel=SUPPLY, fields_to_recognise=3),
    TableKind("kits", "What each kit is made up of when it is sold: sku, part and quantity.", fields.KIT, ("Kits",),
        ("sku", "part", "quantity"), panel=KNOWN, is_typed_by_user=True, fields_to_recognise=3),
    TableKind("customer_orders", "Orders that are promised and not yet shipped: sku, quantity and due_date.",
        fields.CUSTOMER_ORDER, ("Customer orders",), ("sku", "open_quantity", "due_date"), "open_quantity",
        panel=KNOWN, is_typed_by_user=True, fields_to_recognise=3),
)}

OPTIONS = {each.name: each for each in (
    Option("set", "Fill an absent column or blank cells.", metavar="FIELD=VALUE", repeats=True),
    Option("map", "Say which field a column holds, or HEADER=ignore.", FILES, metavar="HEADER=FIELD", repeats=True),
    Option("sheet", "The sheet with the items.", FILES, is_for_files=True),
    Option("header_row", "A table's header row, as in stock=4, if another is taken for it. May be repeated.", FILES,
        metavar="TABLE=ROW", repeats=True),
    Option("decimal", "The decimal mark, where text such as 1,234 is ambiguous.", FILES, ("point", "comma")),
    Option("encoding", "A text file's code page, such as cp1250.", FILES, is_for_files=True),
    Option("history_sheet", "A sheet with sales. May be repeated.", HISTORY, metavar="NAME", repeats=True,
        is_for_files=True),
    Option("where", "Keep the history's rows that match; also HEADER!=VALUE. May be repeated.", HISTORY,
        metavar="HEADER=VALUE", repeats=True),
    Option("today", "Periods that have not ended by this date are left out.", HISTORY, metavar="DATE"),
    Option("estimate", "forecast (the default), or sample: the plain mean and SD, which under-delivers.", HISTORY,
        ("forecast", "sample")),
    Option("date_order", "Whether 01/02/2025 has the day or the month first.", HISTORY, ("dmy", "mdy")),
    Option("bucket", "Sum dated sales by this period. It is also how often you look at the stock, unless you say.",
        HISTORY,
        ("day", "week", "month")),
    Option("blanks", "What a blank period means.", HISTORY, ("zero", "missing")),
    Option("replan_every", "How long a plan must stand. Default: month.", HISTORY, tuple(REPLAN_DAYS)),
    Option("worst_case", "Meet the fill rate under the worst demand, with no calibration.", SERVICE, is_switch=True),
    Option("overall_fill_rate", "Choose each item's fill rate to reach this at least cost.", SERVICE, metavar="RATE"),
    Option("min_fill_rate", "The lowest rate that an item may then get. Default: 80%.", SERVICE, metavar="RATE"),
    Option("budget", "The most that one order list may be worth.", SUPPLY, metavar="AMOUNT"),
    Option("unit", "So many of an item's own units, as in Carton=24, where no line or item says. May be repeated.",
        UNITS, metavar="NAME=NUMBER", repeats=True),
    Option("currency", "The home currency, as in EUR. Not needed while there is only one.", UNITS, metavar="CODE"),
    Option("rate", "What one unit of a currency is worth at home, as in JPY=0.00625. May be repeated.", UNITS,
        metavar="CODE=NUMBER", repeats=True),
)}
# fmt: on

ITEMS, COMPONENTS = TABLES["items"].vocabulary, TABLES["components"].vocabulary


def public_name(field: str) -> str:
    """A field as users write it."""
    return field.removeprefix("open_")
