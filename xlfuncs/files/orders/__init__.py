"""Order lists after they are written: as the buyer left them, and the record of what was sent."""

from pathlib import Path


def record_of(setup: Path) -> Path:
    """Return where the orders of a setup are recorded; or those of a list that has no setup."""
    return setup.with_name(f"{setup.stem} placed orders.xlsx")
