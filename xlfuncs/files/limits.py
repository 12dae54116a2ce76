"""How large an input may be. Excel itself stops at 1,048,576 rows."""

from solver.base import InputError

FILE_BYTES = 2**30
UNPACKED_BYTES = 4 * 2**30
ROWS = 5_000_000
#: Rows × columns of the rectangle that a sheet's values span.
CELLS = 100_000_000


def check(name: str, amount: int, limit: int, what: str) -> None:
    """Refuse a file that has more of something than the limit."""
    if amount > limit:
        raise InputError(f"{name} has more than {limit:,} {what}, which is the limit; split it into smaller files.")


def is_sparse(rows: int, columns: int, filled: int) -> bool:
    """Return whether a sheet's rectangle is large and nearly empty, as a stray cell far from the table makes it."""
    return rows * columns > max(1_000_000, 20 * filled)


def check_extent(name: str, rows: int, columns: int, filled: int = CELLS) -> None:
    """Refuse a sheet whose rectangle is too large, where it can be loaded only as a whole."""
    if rows * columns > CELLS or (is_sparse(rows, columns, filled) and rows * columns > CELLS // 10):
        raise InputError(
            f"{name} spans {rows:,} rows by {columns:,} columns, which is too much to load; "
            "delete stray cells far from the table, or split it."
        )
