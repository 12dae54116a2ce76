"""How large an input may be. Excel itself stops at 1,048,576 rows."""

from solver.base import InputError

FILE_BYTES = 2**30
UNPACKED_BYTES = 4 * 2**30
ROWS = 5_000_000
#: Rows × columns of the rectangle that a sheet's values span.
CELLS = 100_000_000


def check(name: str, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{name} has more than {limit:,} {what}, which is the limit; split it into smaller files.")


def check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows by {columns:,} columns, over the limit of {CELLS:,} cells; "
            "delete stray cells far from the table, or split it."
        )
