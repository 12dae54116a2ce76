"""Which supplier, and which of a catalogue's rows, a past or open order is about."""

import numpy as np

from solver.base import Indices

from ...model.catalogue import Catalogue
from ...model.keys import Keys
from ...model.matching import Index
from ...model.side_tables import ReceiptLines
from ...model.supply import supplier_key


class ReceiptMatcher:
    """An item with no supplier takes that of its latest receipt; or else it is a supplier of its own."""

    def __init__(self, catalogue: Catalogue, lines: ReceiptLines) -> None:
        self._keys, self._index, self._codes = catalogue.keys, Index(catalogue.keys.skus), {"": 0}
        self._named = list(catalogue.suppliers or [""] * len(catalogue))
        if not all(self._named):
            latest = {lines.keys.skus[at]: lines.suppliers[at] for at in np.argsort(lines.ordered).tolist()}
            for code, name in latest.items():
                for row in self._index.rows(code) if code else ():
                    self._named[row] = self._named[row] or name or f"Item {catalogue.keys.skus[row]}"
        self.of_rows = list(map(supplier_key, self._named))
        #: The suppliers of the receipts: each one's number by its key, and its name as it was first written.
        self.numbers, self.names = dict[str, int](), list[str]()
        self.of_receipts = self.of_lines(list(lines.suppliers), lines.keys, are_receipts=True)

    def _of_a_line(self, name: str, code: str, location: str, is_receipt: bool) -> tuple[int, int, int]:
        key, row = supplier_key(name), -1
        for each in self._index.rows(code) if code else ():
            if (not name or self.of_rows[each] == key) and (
                row < 0 or (location and self._keys[each].location == location)
            ):
                row = each
        if row >= 0:
            name, key = self._named[row], self.of_rows[row]
        elif code and not name and not len(self._keys):
            key = supplier_key(name := f"Item {code}")
        if is_receipt and name and key not in self.numbers:
            self.numbers[key] = len(self.names)
            self.names.append(name)
        return self.numbers.get(key, -1), row, self._codes.setdefault(code, len(self._codes))

    def of_lines(
        self, suppliers: list[str], keys: Keys, *, are_receipts: bool = False
    ) -> tuple[Indices, Indices, Indices]:
        """Each line's supplier or −1, its row or −1, and a number for its code, which is 0 for none."""
        found: dict[tuple[str, str, str], int] = {}
        lines = zip(suppliers, keys.skus, keys.locations or [""] * len(keys), strict=True)
        places = [found.setdefault(each, len(found)) for each in lines]
        distinct = np.array([self._of_a_line(*each, are_receipts) for each in found], dtype=np.intp)
        supplier, row, code = distinct.reshape(-1, 3)[places].T
        return supplier, row, code

    def first_rows(self) -> Indices:
        """An item's locations share its record, which is kept on the first with the same supplier."""
        first: dict[tuple[str, str], int] = {}
        pairs = enumerate(zip(self._keys.skus, self.of_rows, strict=True))
        return np.array([first.setdefault(pair, row) for row, pair in pairs], dtype=np.intp)
