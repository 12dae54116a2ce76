"""The stock and the orders of a replaced code that is no longer among the items count as its heir's own."""

from dataclasses import dataclass, replace

from ...model.cells import counted
from ...model.diagnostics import Log
from ...model.keys import Keys
from ...model.matching import join
from ...model.supersession import LIKE, REPLACES, Supersession
from ..sheet.lines import CountedLines
from ..sheet.table import Table


@dataclass(frozen=True)
class ReplacedCodes:
    supersession: Supersession

    @classmethod
    def of(cls, items: Table) -> "ReplacedCodes":
        return cls(Supersession.of(items.keys(), items.texts(REPLACES), items.texts(LIKE)))

    def renamed(self, lines: Keys, name: str, log: Log) -> Keys:
        supersession = self.supersession
        if not (gone := [at for at in supersession.named_by if supersession.successor[at] != at]):
            return lines
        skus, places = list(lines.skus), join(supersession.keys, lines, name, Log()).places
        for at in (each for each in gone if places[each]):
            successor = supersession.keys.skus[supersession.successor[at]]
            for line in places[at]:
                skus[line] = successor
            log.info(
                "replaced-code",
                f"{name}: {supersession.keys[at]} counts as {successor} ({counted(len(places[at]), 'line')}).",
            )
        return replace(lines, skus=skus)

    def in_lines(self, lines: CountedLines, log: Log) -> CountedLines:
        table = lines.table
        if (skus := self.renamed(keys := table.keys(), table.grid.name, log).skus) == keys.skus:
            return lines
        return replace(lines, table=table.with_column(replace(table.columns["sku"], cells=skus)))
