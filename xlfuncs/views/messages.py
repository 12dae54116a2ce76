"""A run's diagnostics in the order in which users get them, and the one place where they become lines of text."""

from collections.abc import Iterable

from ..model.diagnostics import Diagnostic, Log, Severity
from ..model.keys import Keys

#: What stands before a line of each severity. The others have nothing before them.
PREFIXES = {Severity.ERROR: "Error: ", Severity.WARNING: "Warning: "}


def message(diagnostic: Diagnostic) -> str:
    """Return the line that tells a user of a diagnostic."""
    return PREFIXES.get(diagnostic.severity, "") + str(diagnostic)


def messages(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Return a line for each diagnostic."""
    return [message(diagnostic) for diagnostic in diagnostics]


def run_diagnostics(keys: Keys, log: Log) -> list[Diagnostic]:
    """Return how the input was read, then every item's errors, then the warnings. Notes stay on their items' rows."""
    errors = [_item_error(error, keys[row].sku) for row in sorted(log.errors) for error in log.errors[row]]
    return [*log.messages, *errors, *_warnings(log)]


def input_diagnostics(log: Log) -> list[Diagnostic]:
    """Return what a log has on the input as a whole: how it was read, and then the warnings."""
    return [*log.messages, *_warnings(log)]


def _warnings(log: Log) -> list[Diagnostic]:
    return [diagnostic.as_warning() for diagnostic in log.warnings]


def _item_error(error: Diagnostic, sku: str | None) -> Diagnostic:
    """Return an error that names its item, since it will be read away from the item's row."""
    text = f"{error.text} (item {sku})" if sku else error.text
    return Diagnostic(error.code, Severity.ERROR, error.place, text)
