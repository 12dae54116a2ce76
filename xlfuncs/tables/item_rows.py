"""One row for each item, from a table that may have one for each supplier, lot or count; with its stock."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from solver import fields

from ..model.diagnostics import Log
from ..model.keys import Key
from ..model.options import is_for_orders
from ..model.purchasing import Lots
from .convert.header_units import with_header_units
from .convert.items import with_prices_per_own_unit
from .convert.units import ItemUnits
from .guess.synonyms import Heading
from .guess.unexplained import ask_about_units
from .readers.overrides import with_overrides
from .readers.replaced_codes import ReplacedCodes
from .readers.stock import is_by_batch, one_row_an_item, stock_in_own_units, with_stock
from .readers.stock_counts import latest_counts
from .readers.supplier_rows import SupplierRows, one_row_a_supplier
from .reading import Reading
from .schema import ITEMS
from .sheet.table import Table


@dataclass(frozen=True)
class ItemRows:
    """The steps from the lines of a table of items to one row for each, with what they all need."""

    #: Item fields that the user typed against item codes.
    overrides: Table | None
    today: dt.date
    date_order: str | None
    #: Whether the default of on_hand is 0, as for a report that leaves a zero balance blank.
    blank_is_zero: bool
    reading: Reading
    ignored: Collection[str]
    log: Log

    def by_preferred_supplier(self, items: Table) -> SupplierRows | None:
        """Return the items with one row for each that has a row for each supplier, or None if none has.

        A plan may compare an item's suppliers row by row. So it takes one only where a history and a column say so.
        """
        is_plan = not is_for_orders(self.ignored)
        if items.header_row is None or (is_plan and not (self.reading.has_history and "preferred" in items.columns)):
            return None
        items = self._with_suppliers(items)
        chosen = [""] * len(items)
        if self.overrides and "supplier" in self.overrides.columns:
            without = replace(items, columns={name: each for name, each in items.columns.items() if name != "supplier"})
            chosen = with_overrides(without, self.overrides, Log()).texts("supplier")
        return one_row_a_supplier(items, chosen, self.reading, self.log)

    def _with_suppliers(self, items: Table) -> Table:
        """Return the items with their column of suppliers, which a run that has no other use for it did not take."""
        for column in items.unused_columns() if "supplier" in self.reading.unwanted else ():
            heading = ITEMS.find(self.reading.target(column.header) or column.header)
            if heading and heading.field.name == "supplier":
                return items.with_column(items.column_at(column.position, Heading(fields.ITEM["supplier"])))
        return items

    def complete(
        self, items: Table, stock: Table | None, units: ItemUnits, unlisted: Sequence[Key], *, has_sales: bool
    ) -> tuple[Table, Lots | None, ReplacedCodes]:
        """Return one row for each item, with its stock and then its overrides; its lots; and the codes it replaces.

        The ``unlisted`` keys get a row too.
        """
        ask_about_units(items, units, self.reading)
        items = with_header_units(items, units, self.log, lines_name_units=False)
        items, lots = self._merged_lots(with_prices_per_own_unit(items, units), stock, units, has_sales=has_sales)
        items = items.with_keys(unlisted)
        if self.reading.findings.questions:  # the run will stop, and a join on guessed columns would add false errors
            return items, lots, ReplacedCodes.of(items, units)
        # An override may say which code an item replaces, and the stock needs that before the overrides are applied.
        overrides = self.overrides
        replaced_codes = ReplacedCodes.of(with_overrides(items, overrides, Log()) if overrides else items, units)
        if stock is not None:
            lines = replaced_codes.in_stock(stock, self.log)
            items, lots = self._with_stock(items, lines)
        if overrides:
            items = with_overrides(items, overrides, self.log)
        return items, lots, replaced_codes

    def _merged_lots(
        self, items: Table, stock: Table | None, units: ItemUnits, *, has_sales: bool
    ) -> tuple[Table, Lots | None]:
        """Return one row for each item, where the table of items has a line for each lot, bin or count."""
        reading = replace(self.reading, has_history=has_sales)
        if items.header_row is None or not (items.subtracted is not None or is_by_batch(items, reading, self.ignored)):
            return items, None
        if "on_hand" not in items.columns or stock is not None:
            return one_row_an_item(items), None
        lines = latest_counts(items, self.today, self.date_order, reading, self.log)
        converted = stock_in_own_units(lines, units, reading, self.log)
        return self._with_stock(one_row_an_item(lines), converted)

    def _with_stock(self, items: Table, lines: Table) -> tuple[Table, Lots | None]:
        return with_stock(items, lines, self.today, self.date_order, self.log, blank_is_zero=self.blank_is_zero)
