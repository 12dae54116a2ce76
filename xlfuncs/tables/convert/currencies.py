"""Each amount's currency, and its worth at home.

The first of these says which currency an amount is in: a code or sign in its cell, one in its header, its line's
``currency``, and its supplier's. The last two apply only to what a supplier charges. With none, it is the home one.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver import fields

from ...model.cells import Cell, FormattedAmount, error_in, is_blank, shown, some
from ...model.diagnostics import Diagnostic, Log
from ...model.supply import supplier_key
from ..parse.currencies import HOME, currencies_beside, currency_in_header, currency_named, may_be_one, meanings
from ..parse.distinct import factorised
from ..reading import Reading
from ..sheet.columns import Column
from ..sheet.table import Table

#: These are in their line's currency. Every other amount is a cost of the buyer's own.
_CHARGED_BY_SUPPLIER = ("unit_cost", "min_order_value", "free_freight_value", "freight_cost")


@dataclass
class Exchange:
    """The user's rates, and the currencies that the tables have named so far. An empty name is the home currency."""

    home: str = ""
    rates: Mapping[str, float] = field(default_factory=dict)
    #: By ``supplier_key``.
    of_supplier: dict[str, str] = field(default_factory=dict)
    #: Each currency, with the first cell that is in it.
    named: dict[str, str] = field(default_factory=dict)
    #: Whether a column of currencies has blanks among its codes, so that those codes may all be foreign.
    has_blank_currencies: bool = False

    def resolved(self, currency: str) -> str:
        """Return a currency as the user names it: "$" is USD if that is the only dollar that they have named."""
        known = [each for each in dict.fromkeys((self.home, *self.rates)) if each]
        matches = [each for each in known if may_be_one(currency, each)]
        return matches[0] if len(matches) == 1 and currency not in known else currency

    def rate(self, currency: str) -> float:
        """Return what one unit of a currency is worth at home. One with no rate is 1 until ``settle`` asks for it."""
        return self.rates.get(currency, 1.0)

    def of_lines(self, table: Table, suppliers: Sequence[str] | None = None) -> list[str]:
        """Return each line's currency: its own, or else its supplier's."""
        texts = table.texts("currency")
        own = {text: self.resolved(currency_named(text)) if text else "" for text in set(texts)}
        if not self.of_supplier or suppliers is None:
            return [own[text] for text in texts]
        return [own[text] or self.supplier_currency(name) for text, name in zip(texts, suppliers, strict=True)]

    def of_orders(self, table: Table, suppliers: Sequence[str]) -> list[str]:
        """Return the currency in which each line of prices is ordered: its supplier's, its own, or else its price's."""
        of_lines = self.of_lines(table, suppliers)
        of_prices = self.of_amounts(table, "unit_cost", of_lines)[0] if "unit_cost" in table.columns else of_lines
        if not any(of_lines):
            return of_prices
        lines = zip(suppliers, of_lines, of_prices, strict=True)
        currencies = [self.supplier_currency(name) or of_line or of_price for name, of_line, of_price in lines]
        for line, currency in enumerate(currencies):
            if currency and not error_in(currency):
                self._record(currency, lambda line: table.grid.place(table.rows[line]), line)
        return ["" if error_in(currency) else currency for currency in currencies]

    def supplier_currency(self, supplier: str) -> str:
        """Return the currency that the table of suppliers gives one, or an empty text."""
        return self.of_supplier.get(supplier_key(supplier), "")

    def in_home_currency(
        self, table: Table, of_lines: Sequence[str] | None = None, ignored: Collection[str] = ()
    ) -> Table:
        """Return a table with its amounts converted. A line whose currencies contradict each other is broken."""
        for name in fields.MONEY.intersection(table.columns).difference(ignored):
            currencies, errors = self.of_amounts(table, name, of_lines)
            if any(currencies):
                distinct, index = factorised(currencies)
                table = table.scaled(name, np.array([self.rate(each) for each in distinct])[index])
            table = table.with_errors(errors)
        return table

    def of_amounts(
        self, table: Table, name: str, of_lines: Sequence[str] | None = None
    ) -> tuple[list[str], dict[int, Diagnostic]]:
        """Return the currency of each cell of one field, and the error of each that has two."""
        column = table.columns[name]
        beside, in_header = _stated_currencies(column)
        is_suppliers = name in _CHARGED_BY_SUPPLIER and any(of_lines or ())
        of_lines = of_lines if is_suppliers else None
        if not (beside or in_header or of_lines):
            return [""] * len(table), {}
        blanks = [""] * len(table)
        typed = table.texts("currency") if is_suppliers else blanks
        currencies = list(blanks)
        errors = {}
        for line, (cell, in_cell, of_line) in enumerate(
            zip(column.cells, beside or blanks, of_lines or blanks, strict=True)
        ):
            if is_blank(cell):
                continue
            in_cell = _unless_only_a_format(in_cell, cell, of_line)
            stated = in_cell or in_header
            if fault := _fault(table, column, line, typed[line], in_cell or self._unless_at_home(in_header), of_line):
                errors[line] = fault
            elif currency := self._of_amount(stated, of_line):
                currencies[line] = currency
                self._record(currency, column.place, line)
            elif of_lines and not stated:
                self.has_blank_currencies = True
        return currencies, errors

    def _unless_at_home(self, in_header: str) -> str:
        """Return a header's currency if it is foreign. A cost at home often stands beside its supplier's currency."""
        return "" if in_header == HOME or self.resolved(in_header) not in self.rates else in_header

    def _record(self, currency: str, place: Callable[[int], str], line: int) -> None:
        if currency not in self.named:
            self.named[currency] = place(line)

    def _of_amount(self, stated: str, of_line: str) -> str:
        if stated == HOME:
            return ""
        if not stated or (of_line and may_be_one(stated, of_line) and len(meanings(of_line)) == 1):
            return of_line
        return self.resolved(stated)

    def settle(self, reading: Reading, log: Log) -> str:
        """Return the home currency, and ask for each rate that is missing. One currency alone is the home one."""
        missing = [each for each in self.named if each not in self.rates and each != self.home]
        is_one = all(may_be_one(one, other) for one in missing for other in missing)
        if missing and is_one and not (self.home or self.rates or self.has_blank_currencies):
            home = min(missing, key=lambda currency: len(meanings(currency)))
            log.info("one-currency", f"Every amount is taken to be in {home}, the only currency that is named.")
            return home
        if missing:
            self._ask(missing, reading)
        elif used := [f"{each} at {self.rates[each]:g}" for each in self.named if each in self.rates]:
            log.info("currencies-converted", f"Converted to {self.home or 'the home currency'}: {', '.join(used)}.")
        return self.home

    def _ask(self, missing: list[str], reading: Reading) -> None:
        known = (self.home, *self.rates)
        unclear = {sign: [each for each in known if each in meanings(sign)] for sign in missing}
        for sign, codes in unclear.items():
            if len(codes) > 1:
                text = f"{self.named[sign]}: {shown(sign)} could be {' or '.join(codes)}."
                reading.ask(
                    "",
                    text,
                    f'Write the code, or add a column currency; or add --rate "{sign}=NUMBER".',
                    has_own_rows=True,
                )
        reading.findings.currencies_without_rate.update((each, self.named[each]) for each in missing)
        missing = [each for each in missing if len(unclear[each]) < 2]
        if not missing:
            return
        listed = some([f"{each} ({self.named[each]})" for each in missing], 8)
        fix = f'Say what one is worth in {self.home}, as in --rate "{missing[-1]}=NUMBER".'
        if not self.home:
            fix = (
                f"Name the home currency, as in --currency {missing[0]}; and say what one of any other is worth, "
                f'as in --rate "{missing[-1]}=NUMBER".'
            )
        reading.ask("", f"There are amounts in {listed}, and no exchange rate.", fix, has_own_rows=True)


def _stated_currencies(column: Column) -> tuple[Sequence[str] | None, str]:
    """Return the currency in each cell of a column, if any has one; and that in its header."""
    if column.currencies:
        return column.currencies, ""
    return currencies_beside(column.cells), currency_in_header(column.header)


def _unless_only_a_format(in_cell: str, cell: Cell, of_line: str) -> str:
    """Return a cell's currency. A number format is often the same down a column, so the line's own outranks it."""
    return "" if of_line and isinstance(cell, FormattedAmount) else in_cell


def _fault(table: Table, column: Column, line: int, typed: str, stated: str, of_line: str) -> Diagnostic | None:
    """Return the error of a line whose ``typed`` currency is an error, or is not the one ``stated`` with its amount."""
    if error_in(typed):
        return table.problem("currency", line, "is an error; correct the formula behind it")
    if typed and stated and not column.currencies and not may_be_one(stated, of_line):
        return column.problem(line, f"is in {stated}, but its line's currency is {of_line}; correct one of them")
    return None
