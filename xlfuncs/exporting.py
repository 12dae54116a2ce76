"""What ``minimax export`` does: from an order workbook or a plan, to files that another system or a supplier reads."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from solver import InputError

from .atomic import replacing_all
from .files.import_template import read_template
from .files.keeping import keeping
from .files.orders import record_of
from .files.orders.placed_orders import record_with_lines
from .files.outputs import Dialect, check_output, delimited, is_folder
from .model.cells import Cell, Rows, as_text, counted, is_blank, some
from .model.diagnostics import Diagnostic, info, warning
from .tables.schema import ITEMS
from .views.export import systems
from .views.export.sending import BY_SITE, USER_COLUMN_PREFIX, Line, Target, ToSend, filled_in, with_values
from .workbooks.reports import purchase_order

_DATE_PARTS = {"yyyy": "%Y", "yy": "%y", "mm": "%m", "dd": "%d"}


@dataclass(frozen=True)
class ExportOptions:
    """The flags of ``minimax export``. ``values`` are those of ``--set``, and ``mapped`` those of ``--map``."""

    to: str | PathLike[str] | None = None
    values: Mapping[str, Cell] = field(default_factory=dict)
    mapped: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_format: str | None = None
    as_is: bool = False


class _Export(NamedTuple):
    """The files to write, with what the user should know of them."""

    files: dict[Path, bytes]
    #: The lines of each order, or of each item with a rule, that they hold.
    records: list[list[Line]]
    diagnostics: list[Diagnostic]


def send(
    to_send: ToSend, output: str | PathLike[str], inputs: Collection[Path], options: ExportOptions
) -> list[Diagnostic]:
    """Write every file or none, and return what to tell the user."""
    if not to_send.lines:
        missing = "nothing to order" if to_send.is_orders else "no rule to write"
        raise InputError(f"There is {missing}, so nothing is written.")
    to_send = _completed(to_send, options.values)
    path = Path(output)
    to_a_folder = is_folder(output)
    if to_a_folder and not to_send.is_orders:
        raise InputError("A plan's rules go into one file; give -o a .csv name.")
    if options.to is None and not to_a_folder:
        raise InputError("Name the system with --to odoo, odoo19, erpnext, tryton or a template; or give -o a folder/.")
    if not to_a_folder and path.suffix.lower() != ".csv":
        raise InputError(f"The output {path.name} must end in .csv, or in / for a folder with a file an order.")
    purchases, transfers = to_send.purchases_and_transfers()
    if options.to is None:
        exports = [_to_print(purchases, path, options.values), _to_print(transfers, path, options.values, BY_SITE)]
    else:
        exports = _for_a_system(to_send, path, options, is_one_file=not to_a_folder)
    files = {file: content for export in exports for file, content in export.files.items()}
    for file in files:
        check_output(file, [*inputs, Path(options.to)] if options.to else inputs)
    written = list(files)
    recorded: list[Diagnostic] = []
    if to_send.belongs_to:
        record = record_of(to_send.belongs_to)
        lines = [line for export in exports for order in export.records for line in order]
        files[record], recorded = record_with_lines(record, lines, to_send.fingerprint)
    with keeping(written) as kept:
        replacing_all(files)
    stale = _stale_files(to_send, path, written, to_a_folder=to_a_folder)
    on_exports = [each for export in exports for each in export.diagnostics]
    return [*to_send.diagnostics, *on_exports, *kept, *stale, *recorded, _written(to_send, exports, path)]


def _to_print(
    to_send: ToSend, folder: Path, values: Mapping[str, Cell], by: tuple[str, ...] = ("supplier",)
) -> _Export:
    """Return a workbook to print for each supplier, or for each source and destination."""
    details = {name: value for name, value in values.items() if name.casefold() != "supplier"}
    orders = to_send.for_suppliers(in_purchase_units=True).groups(by)
    files = {_order_path(folder, order, ".xlsx"): purchase_order.build(order, details) for order in orders}
    return _Export(files, orders, [])


def _for_a_system(to_send: ToSend, path: Path, options: ExportOptions, *, is_one_file: bool) -> list[_Export]:
    """Return the CSV files that another system imports: its orders or rules, and then any transfers."""
    target, dialect, on_template = _target(to_send, options.to or "", options.mapped)
    dialect = _dialect(dialect, options)
    purchases, transfers = to_send.purchases_and_transfers()
    names = {} if target.is_template else _location_names(to_send, target, options.mapped)
    target = with_values(target, options.values).renaming("location", names)
    of_purchases = _csv_files(purchases, target, dialect, path, is_one_file=is_one_file)
    exports = [of_purchases._replace(diagnostics=[*on_template, *of_purchases.diagnostics])]
    if transfers.lines:
        target = systems.TRANSFERS.get(str(options.to).casefold(), systems.PLAIN_TRANSFERS)
        headers = {column.header.casefold() for column in target.columns}
        values = {name: value for name, value in options.values.items() if name.casefold() in headers}
        beside = _transfers_path(path) if is_one_file else path
        exports.append(_csv_files(transfers, with_values(target, values), dialect, beside, is_one_file=is_one_file))
    return exports


def _location_names(to_send: ToSend, target: Target, mapped: Mapping[str, str]) -> dict[str, str]:
    """Return a built-in system's own name for each location that ``--map`` gives one, by ours in lower case."""
    if mapped and not any(as_text(line.get("location")) for line in to_send.lines):
        raise InputError(
            f"--map is for a template, or for locations; {target.name}'s columns are fixed, and --set adds more."
        )
    return {location.casefold(): name for location, name in mapped.items()}


def _csv_files(to_send: ToSend, target: Target, dialect: Dialect, path: Path, *, is_one_file: bool) -> _Export:
    groups = to_send.for_suppliers(in_purchase_units=target.has("uom")).groups(target.grouped_by)
    groups_by_file = {path: groups} if is_one_file else {_order_path(path, order, ".csv"): [order] for order in groups}
    files = {file: delimited(filled_in(target, part)[0], dialect) for file, part in groups_by_file.items()}
    rows, on_blanks = filled_in(target, groups)
    diagnostics = [
        *on_blanks,
        *_guarded_texts(rows, dialect),
        *_missing_columns(to_send, target, records_in_a_file=len(groups) if is_one_file else 1),
        *_unlabelled(to_send, target),
        *_advice(to_send, target, dialect),
    ]
    return _Export(files, groups, diagnostics)


def _completed(to_send: ToSend, values: Mapping[str, Cell]) -> ToSend:
    """Return the lines with their unit and currency, a name for systems that know no codes, and any supplier set."""
    headings = (
        (name, ITEMS.find(name.removeprefix(USER_COLUMN_PREFIX)))
        for name in to_send.lines[0]
        if name.startswith(USER_COLUMN_PREFIX)
    )
    unit_column = next((name for name, heading in headings if heading and heading.field.name == "uom"), "")
    supplier = next((as_text(value) for name, value in values.items() if name.casefold() == "supplier"), "")
    currency = {"currency": to_send.home_currency} if to_send.home_currency else {}

    def completed(line: Line) -> Line:
        return (
            currency
            | line
            | {
                "uom": line.get(unit_column),
                "name": line.get("description") or line["sku"],
                "supplier": line.get("supplier") or supplier,
            }
        )

    return replace(to_send, lines=list(map(completed, to_send.lines)))


def _target(
    to_send: ToSend, to: str | PathLike[str], mapped: Mapping[str, str]
) -> tuple[Target, Dialect, list[Diagnostic]]:
    """Return the columns and the dialect of a built-in system or a template, and how a template was read."""
    built_in = systems.ORDERS if to_send.is_orders else systems.RULES
    if target := built_in.get(str(to).casefold()):
        return target, Dialect(marks_utf8=target.needs_byte_order_mark), []
    if not Path(to).is_file():
        raise InputError(f'--to "{to}" is none of {", ".join(built_in)}, and no file; give one of them, or a template.')
    return read_template(Path(to), mapped, to_send.lines[0].keys(), is_orders=to_send.is_orders)


def _dialect(dialect: Dialect, options: ExportOptions) -> Dialect:
    """Return a system's dialect, changed as the flags ask."""
    if options.decimal:
        if options.decimal not in ("point", "comma"):
            raise InputError(f'--decimal is "{options.decimal}"; it must be point or comma.')
        dialect = replace(dialect, decimal="," if options.decimal == "comma" else ".")
    if options.date_format:
        dialect = replace(dialect, date_format=_strftime_format(options.date_format.lower()))
    return replace(dialect, guards_text=not options.as_is)


def _strftime_format(written: str) -> str:
    """Return a format such as dd.mm.yyyy in the form that ``strftime`` takes."""
    any_part = "|".join(_DATE_PARTS)
    has_each_once = sorted(part[0] for part in re.findall(any_part, written)) == list("dmy")
    other_characters = re.sub(r"yy|mm|dd|[-./ ]", "", written)
    if not has_each_once or other_characters:
        raise InputError(f'--date-format is "{written}"; write it as in dd.mm.yyyy or mm/dd/yy.')
    return re.sub(any_part, lambda part: _DATE_PARTS[part[0]], written)


def _guarded_texts(rows: Rows, dialect: Dialect) -> Iterator[Diagnostic]:
    """Warn of the texts that get an apostrophe, which an importer would take as part of them."""
    guarded = [cell for row in rows[1:] for cell in row if isinstance(cell, str) and dialect.text(cell) != cell]
    if guarded:
        text = (
            f"an apostrophe stands before {some(list(dict.fromkeys(guarded)))}, so that a spreadsheet will "
            "not run it. If the file goes straight to its importer, add --as-is."
        )
        yield warning("guarded-text", "", text)


def _missing_columns(to_send: ToSend, target: Target, *, records_in_a_file: int) -> Iterator[Diagnostic]:
    """Warn if the file cannot tell one supplier's lines, or one location's, from another's."""
    if to_send.is_orders and records_in_a_file > 1 and not target.has("supplier", "reference"):
        text = (
            f"{target.name} has no column for the supplier, and this holds {records_in_a_file:,} orders. "
            "For a file each, give -o a folder."
        )
        yield warning("no-supplier-column", "", text)
    if not target.has("location") and not all(is_blank(line.get("location")) for line in to_send.lines):
        text = f'{target.name} has no column for the location; name it with --map "HEADER=location".'
        yield warning("no-location-column", "", text)


def _unlabelled(to_send: ToSend, target: Target) -> Iterator[Diagnostic]:
    """Warn if the file cannot say which unit a quantity is in, or which currency a price is in."""
    in_packs = [line["sku"] for line in to_send.lines if line.get("units_per_purchase_uom", 1) != 1]
    if in_packs and not target.has("uom"):
        text = (
            f"{target.name} gets no column for the unit, so the quantity and price of {some(in_packs)} are in the "
            "item's own unit. Check that it does not take them for purchase units."
        )
        fix = ' If it has such a column, name it with --map "HEADER=uom".'
        yield warning("no-unit-column", "", text + fix * target.is_template)
    priced = (line for line in to_send.lines if line.get("unit_price") is not None)
    foreign = sorted({line.get("currency") or "" for line in priced} - {"", to_send.home_currency})
    if foreign and target.has("unit_price", "value") and not target.has("currency"):
        text = (
            f"{target.name} has no column for the currency, and some prices are in {some(foreign)}. Check that it "
            'takes each price in its supplier\'s currency, or name the column with --map "HEADER=currency".'
        )
        yield warning("no-currency-column", "", text)


def _advice(to_send: ToSend, target: Target, dialect: Dialect) -> Iterator[Diagnostic]:
    """Say how the file is written, and what to know when importing it."""
    if target.is_template:
        example = f"numbers as 1{dialect.decimal}5"
        if to_send.today:
            example += f" and dates as {dialect.cell(to_send.today)}"
        yield info("dialect", f"Wrote {example}; --decimal and --date-format change that.")
    if target.danger:
        yield warning("import-destroys", "", target.danger)
    if target.advice:
        yield info("import-advice", target.advice)
    if not to_send.is_orders:
        yield info("approximate-rules", systems.APPROXIMATE)
        if not target.has("supplied_from") and (
            shops := sum(bool(line.get("supplied_from")) for line in to_send.lines)
        ):
            text = f"in {target.name}, set the source of the {counted(shops, 'rule')} that supplied_from names one for."
            yield warning("no-source-column", "", text + " Otherwise it may buy them.")


def _stale_files(to_send: ToSend, path: Path, written: Collection[Path], *, to_a_folder: bool) -> list[Diagnostic]:
    """Return a warning of other orders of the same day, or of earlier transfers, which could be sent by mistake."""
    if to_a_folder:
        folder, candidates = path, list(path.glob(f"{to_send.today} *{next(iter(written)).suffix}"))
    else:
        folder, candidates = path.parent, [_transfers_path(path)] * to_send.is_orders
    stale = sorted(file.name for file in candidates if file not in written and file.exists())
    if not stale:
        return []
    return [warning("stale-files", "", f"not part of this list, but still in {folder}: {some(stale)}.")]


def _written(to_send: ToSend, exports: list[_Export], path: Path) -> Diagnostic:
    def content(export: _Export, noun: str) -> str:
        return f"{counted(len(export.records), noun)} with {counted(sum(map(len, export.records)), 'line')}"

    purchases, *transfers = exports
    text = (
        f"Wrote {content(purchases, 'order') if to_send.is_orders else counted(len(to_send.lines), 'rule')} to {path}"
    )
    if transfers and transfers[0].records:
        place = _transfers_path(path) if path in purchases.files else path
        text += f", and {content(transfers[0], 'transfer')} to {place}"
    return info("written", text)


def _transfers_path(path: Path) -> Path:
    return path.with_name(f"{path.stem} transfers.csv")


def _order_path(folder: Path, order: list[Line], suffix: str) -> Path:
    """Return a path for an order that is safe on any system, whatever the supplier is called."""
    first = order[0]
    title = f"Transfer {first['supplier']} to {first['location']}" if first.get("supplied_from") else first["supplier"]
    name = re.sub(r"[^\w &()+,'-]+", "_", title)[:60].strip() or "No supplier"
    return folder / f"{first['order_date']} {name} {first['reference'][-8:]}{suffix}"
