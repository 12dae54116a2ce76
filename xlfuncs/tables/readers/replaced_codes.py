"""The stock and the orders of a replaced code that is no longer among the items count as its successor's."""

from dataclasses import dataclass, replace

from ...model.cells import counted
from ...model.diagnostics import Log
from ...model.keys import Keys
from ...model.matching import match
from ...model.supersession import LIKE, REPLACES, Supersession
from ..sheet.table import Table


@dataclass(frozen=True)
class ReplacedCodes:
    """Which codes the items replace."""

    supersession: Supersession

    @classmethod
    def of(cls, items: Table) -> "ReplacedCodes":
        """Return the replaced codes that a table of items names."""
        return cls(Supersession.of(items.keys(), items.texts(REPLACES), items.texts(LIKE)))

    def renamed(self, lines: Keys, name: str, log: Log) -> Keys:
        """Return the keys of a table's lines, with each replaced code changed to its successor's."""
        supersession = self.supersession
        replaced = [place for place in supersession.named_by if supersession.successor[place] != place]
        if not replaced:
            return lines
        skus = list(lines.skus)
        lines_of_key = match(supersession.keys, lines, name).places
        for place in replaced:
            if not lines_of_key[place]:
                continue
            successor = supersession.keys.skus[supersession.successor[place]]
            for line in lines_of_key[place]:
                skus[line] = successor
            count = counted(len(lines_of_key[place]), "line")
            log.info("replaced-code", f"{name}: {supersession.keys[place]} counts as {successor} ({count}).")
        return replace(lines, skus=skus)

    def in_lines(self, table: Table, log: Log) -> Table:
        """Return a list's lines, with each replaced code changed to its successor's."""
        keys = table.keys()
        skus = self.renamed(keys, table.grid.name, log).skus
        if skus == keys.skus:
            return table
        return table.with_column(replace(table.columns["sku"], cells=skus))
