"""Match past and open orders to their suppliers, and to the catalogue's rows."""

from typing import NamedTuple

import numpy as np

from solver.base import Indices

from ...model.catalogue import Catalogue
from ...model.keys import Keys
from ...model.matching import Index
from ...model.side_tables import ReceiptLines
from ...model.supply import supplier_key


class Matches(NamedTuple):
    """One entry a line."""

    #: The number of its supplier among those with receipts, and its catalogue row. Each is −1 for none.
    supplier: Indices
    row: Indices
    #: A number for its item code, which is 0 for a line with none.
    code: Indices


class ReceiptMatcher:
    """Numbers the suppliers that have receipts, and finds each line's supplier and row.

    An item with no supplier takes that of its latest receipt; or else it is a supplier of its own. That of a
    transfer is the location that it is sent from.
    """

    def __init__(self, catalogue: Catalogue, receipts: ReceiptLines) -> None:
        self._keys = catalogue.keys
        self._index = Index(catalogue.keys.skus)
        self._code_numbers = {"": 0}
        self._is_transfer = catalogue.is_transfer
        named = zip(catalogue.source_names(), catalogue.suppliers or [""] * len(catalogue), strict=True)
        self._supplier_names = self._with_missing_suppliers([source or name for source, name in named], receipts)
        #: Each row's supplier, as ``supplier_key`` spells it.
        self.row_suppliers = list(map(supplier_key, self._supplier_names))
        #: The suppliers of the receipts: each one's number by its key, and its name as it was first written.
        self.numbers: dict[str, int] = {}
        self.names: list[str] = []
        self.receipts = self._match(list(receipts.suppliers), receipts.keys, are_receipts=True)

    def open_orders(self, keys: Keys) -> Matches:
        """Return the matches of open orders, which name no supplier."""
        return self._match([""] * len(keys), keys, are_receipts=False)

    def first_rows(self) -> Indices:
        """Return for each row the first with its code and supplier. An item's locations share that row's record."""
        first: dict[tuple[str, str], int] = {}
        pairs = zip(self._keys.skus, self.row_suppliers, strict=True)
        return np.array([first.setdefault(pair, row) for row, pair in enumerate(pairs)], dtype=np.intp)

    def _with_missing_suppliers(self, names: list[str], receipts: ReceiptLines) -> list[str]:
        if all(names):
            return names
        oldest_first = np.argsort(receipts.ordered).tolist()
        latest_supplier = {receipts.keys.skus[line]: receipts.suppliers[line] for line in oldest_first}
        for code, supplier in latest_supplier.items():
            for row in self._index.rows(code) if code else ():
                names[row] = names[row] or supplier or f"Item {self._keys.skus[row]}"
        return names

    def _match(self, suppliers: list[str], keys: Keys, *, are_receipts: bool) -> Matches:
        """Return the lines' matches. Each distinct supplier, code and location is looked up once."""
        distinct: dict[tuple[str, str, str], int] = {}
        lines = zip(suppliers, keys.skus, keys.locations or [""] * len(keys), strict=True)
        positions = [distinct.setdefault(line, len(distinct)) for line in lines]
        matches = np.array([self._match_one(*line, is_receipt=are_receipts) for line in distinct], dtype=np.intp)
        return Matches._make(matches.reshape(-1, len(Matches._fields))[positions].T)

    def _match_one(self, name: str, code: str, location: str, *, is_receipt: bool) -> tuple[int, int, int]:
        row = self._row(name, code, location)
        if row >= 0:
            name = self._supplier_names[row]
        elif code and not name and not len(self._keys):
            name = f"Item {code}"
        key = supplier_key(name)
        if is_receipt and name and key not in self.numbers:
            self.numbers[key] = len(self.names)
            self.names.append(name)
        return self.numbers.get(key, -1), row, self._code_numbers.setdefault(code, len(self._code_numbers))

    def _row(self, name: str, code: str, location: str) -> int:
        """Return the row with a code and any supplier named: that at the location, or else the first; or −1."""
        key = supplier_key(name)
        rows = [row for row in self._index.rows(code) if not name or self.row_suppliers[row] == key] if code else []
        at_the_location = [row for row in rows if location and self._keys[row].location == location]
        if at_the_location:
            return at_the_location[-1]
        return next((row for row in rows if name or not self._is_transfer[row]), -1)
