"""What a run hands back to Python and to the command: its result, or the diagnostics that go with its failure."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np

from solver import InputError

from .atomic import replacing
from .files.keeping import keeping
from .files.outputs import check_output, is_folder, write_text_file
from .model.diagnostics import Diagnostic, info
from .model.memory import garbage_collector_paused
from .views.export.sending import ToSend
from .views.listing import Listing
from .views.messages import messages
from .views.screen import Screen

#: Is called with the record behind each line that a function returns.
DiagnosticHandler = Callable[[Diagnostic], None]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of ``plan``, ``orders``, ``backtest`` or ``lead_times``.

    Attributes:
        rows: A dict for each row of the answer, as ``--format json`` prints it.
        messages: The lines that the command prints on standard error, with every error and warning.
        diagnostics: The record behind each of those lines, with its ``code``, ``severity``, ``place`` and ``text``.
            A program should go by the code or the severity, since a text may be reworded.
        failed: How many items have an error.
    """

    messages: list[str] = field(init=False)
    diagnostics: list[Diagnostic] = field(repr=False)
    failed: int
    listing: Listing = field(repr=False)
    #: Builds what the terminal shows.
    screen: Callable[[], Screen] = field(repr=False)
    _write_workbook: Callable[[IO[bytes], Path], list[Diagnostic]] = field(repr=False)
    _input_paths: list[Path] = field(repr=False)
    #: Builds the lines to send to suppliers. Only an order list has it.
    _to_send: Callable[[], ToSend] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "messages", messages(self.diagnostics))

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each row of the answer, as ``--format json`` prints it."""
        return list(self.listing.records())

    def save(self, path: str | PathLike[str], *, on_diagnostic: DiagnosticHandler | None = None) -> list[str]:
        """Write the result to a file, never over an input. A workbook there that was changed by hand is kept.

        Args:
            path: An .xlsx, .csv or .json file. An order list may also go to a folder, as in ``"orders/"``, which gets
                a purchase order for each supplier.
            on_diagnostic: Is called with the record behind each line that is returned.

        Returns:
            Any messages about the writing.

        Raises:
            solver.InputError: The path is an input, is of another kind, or cannot be written.
        """
        return reported(self._write(path), on_diagnostic)

    def _write(self, path: str | PathLike[str]) -> list[Diagnostic]:
        if self._to_send and is_folder(path):
            from .exporting import ExportOptions, send

            to_send = self._to_send()
            if not to_send.lines:
                return [info("nothing-to-order", "There is nothing to order, so nothing is written.")]
            return send(to_send, path, self._input_paths, ExportOptions())
        path = Path(path)
        check_output(path, self._input_paths)
        kind = path.suffix.lower()[1:]
        with keeping([path]) as kept, replacing(path) as file, bulk_work():
            if kind == "xlsx":
                return [*self._write_workbook(file, path), *kept]
            write_text_file(file, self.listing, kind)
            return []


def reported(diagnostics: Sequence[Diagnostic], on_diagnostic: DiagnosticHandler | None) -> list[str]:
    """Return the diagnostics as lines of text, after passing each to the caller's handler, if there is one."""
    if on_diagnostic:
        for diagnostic in diagnostics:
            on_diagnostic(diagnostic)
    return messages(diagnostics)


def attach_diagnostics(error: InputError, diagnostics: Sequence[Diagnostic]) -> None:
    """Give an error the ``diagnostics`` that came before it, and their lines as notes, which a traceback shows."""
    vars(error).setdefault("diagnostics", []).extend(diagnostics)
    for line in messages(diagnostics):
        error.add_note(line)


@contextmanager
def bulk_work() -> Iterator[None]:
    """Switch off the garbage collector and NumPy's warnings. Overflow is found in the results."""
    with garbage_collector_paused(), np.errstate(all="ignore"):
        yield
