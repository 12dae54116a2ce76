"""What ``minimax export`` does: from an order workbook or a plan, to files that another system or a supplier reads."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from solver import InputError

from .atomic import replacing_all
from .files.import_template import read_template
from .files.outputs import Dialect, check_output, delimited, is_folder
from .planning.cells import Cell, as_text, counted, is_blank, some
from .tables.declared import ITEMS
from .views import systems
from .views.sending import OWN, Line, Target, ToSend, filled_in, with_values
from .workbooks import purchase_order

_DATE_PARTS = {"yyyy": "%Y", "yy": "%y", "mm": "%m", "dd": "%d"}


def send(
    found: ToSend,
    output: str | PathLike[str],
    inputs: Collection[Path],
    to: str | PathLike[str] | None = None,
    values: Mapping[str, Cell] | None = None,
    mapped: Mapping[str, str] | None = None,
    written_as: Mapping[str, str | bool] | None = None,
) -> list[str]:
    """Write every file or none. ``written_as`` may have a decimal, a date_format and as_is. Returns what to say."""
    if not found.lines:
        raise InputError(
            "There is nothing to order, so nothing is written." if found.is_orders else "The plan has no rule to write."
        )
    found, path, values = _completed(found, values or {}), Path(output), values or {}
    if (folder := is_folder(output)) and not found.is_orders:
        raise InputError("A plan's rules go into one file; give -o a .csv name.")
    if to is None and not folder:
        raise InputError(
            "Name the system with --to odoo, erpnext, tryton or a template; or give -o a folder, as in orders/."
        )
    if to is None:
        details = {name: value for name, value in values.items() if name.casefold() != "supplier"}
        groups, said = found.groups(), list[str]()
        files = dict(
            zip(_named(path, groups, ".xlsx"), (purchase_order.build(each, details) for each in groups), strict=True)
        )
    else:
        target, dialect, said = _target(found, to, mapped or {})
        target, dialect = with_values(target, values), _dialect(dialect, written_as or {})
        groups, inputs = found.groups(target.grouped_by), [*inputs, *[Path(to)] * target.is_template]
        if not folder and path.suffix.lower() != ".csv":
            raise InputError(f"The output {path.name} must end in .csv, or in / for a folder with a file an order.")
        parts = (
            dict(zip(_named(path, groups, ".csv"), ([each] for each in groups), strict=True))
            if folder
            else {path: groups}
        )
        files = {each: delimited(filled_in(target, own)[0], dialect) for each, own in parts.items()}
        said += _about(found, target, dialect, groups, is_one_file=not folder)
    for each in files:
        check_output(each, inputs)
    replacing_all(files)
    what = (
        f"{counted(len(groups), 'order')} with {counted(len(found.lines), 'line')}"
        if found.is_orders
        else counted(len(found.lines), "rule")
    )
    stale = (
        [
            each.name
            for each in sorted(path.glob(f"{found.today} *"))
            if each not in files and each.suffix == next(iter(files)).suffix
        ]
        if folder
        else []
    )
    return [
        *found.messages,
        *said,
        *[f"Warning: not part of this list, but still in {path}: {some(stale)}."] * bool(stale),
        f"Wrote {what} to {path}",
    ]


def _completed(found: ToSend, values: Mapping[str, Cell]) -> ToSend:
    """With each line's unit of measure, a name for systems that know no codes, and any supplier that was set."""
    headings = ((name, ITEMS.find(name.removeprefix(OWN))) for name in found.lines[0] if name.startswith(OWN))
    unit = next((name for name, heading in headings if heading and heading.field.name == "uom"), "")
    supplier = next((as_text(value) for name, value in values.items() if name.casefold() == "supplier"), "")

    def whole(line: Line) -> Line:
        more = {"uom": line.get(unit), "name": line.get("description") or line["sku"]}
        return line | more | {"supplier": line.get("supplier") or supplier}

    return replace(found, lines=list(map(whole, found.lines)))


def _target(found: ToSend, to: str | PathLike[str], mapped: Mapping[str, str]) -> tuple[Target, Dialect, list[str]]:
    built_in = systems.ORDERS if found.is_orders else systems.RULES
    if target := built_in.get(str(to).casefold()):
        if mapped:
            raise InputError(f"--map is for a template; {target.name}'s columns are fixed, and --set adds more.")
        return target, Dialect(), []
    if not Path(to).is_file():
        raise InputError(f'--to "{to}" is none of {", ".join(built_in)}, and no file; give one of them, or a template.')
    return read_template(Path(to), mapped, found.lines[0].keys(), is_orders=found.is_orders)


def _dialect(dialect: Dialect, said: Mapping[str, str | bool]) -> Dialect:
    if decimal := said.get("decimal"):
        if decimal not in ("point", "comma"):
            raise InputError(f'--decimal is "{decimal}"; it must be point or comma.')
        dialect = replace(dialect, decimal="," if decimal == "comma" else ".")
    if written := str(said.get("date_format") or "").lower():
        if sorted(part[0] for part in re.findall("yyyy|yy|mm|dd", written)) != list("dmy") or re.sub(
            r"yy|mm|dd|[-./ ]", "", written
        ):
            raise InputError(f'--date-format is "{written}"; write it as in dd.mm.yyyy or mm/dd/yy.')
        dialect = replace(dialect, date_format=re.sub("yyyy|yy|mm|dd", lambda part: _DATE_PARTS[part[0]], written))
    return replace(dialect, guards_text=not said.get("as_is"))


def _about(
    found: ToSend, target: Target, dialect: Dialect, groups: list[list[Line]], *, is_one_file: bool
) -> list[str]:
    rows, said = filled_in(target, groups)
    if guarded := [cell for row in rows[1:] for cell in row if isinstance(cell, str) and dialect.text(cell) != cell]:
        said.append(
            f"Warning: an apostrophe stands before {some(list(dict.fromkeys(guarded)))}, so that a spreadsheet will "
            "not run it. If the file goes straight to its importer, add --as-is."
        )
    fields = {each.field for each in target.columns}
    if found.is_orders and is_one_file and len(groups) > 1 and fields.isdisjoint({"supplier", "reference"}):
        said.append(
            f"Warning: {target.name} has no column for the supplier, and this holds {len(groups):,} orders. "
            "For a file each, give -o a folder."
        )
    if "location" not in fields and not all(is_blank(line.get("location")) for line in found.lines):
        said.append(f'Warning: {target.name} has no column for the location; name it with --map "HEADER=location".')
    if target.is_template:
        example = f"numbers as 1{dialect.decimal}5" + (
            f" and dates as {dialect.cell(found.today)}" if found.today else ""
        )
        said.append(f"Wrote {example}; --decimal and --date-format change that.")
    return [*said, *filter(None, [target.advice, "" if found.is_orders else systems.APPROXIMATE])]


def _named(folder: Path, orders: list[list[Line]], suffix: str) -> list[Path]:
    """A file name for each, which is safe on any system, whatever the supplier is called."""
    names = (re.sub(r"[^\w &()+,'-]+", "_", first["supplier"])[:60].strip() or "No supplier" for first, *_ in orders)
    return [
        folder / f"{first['order_date']} {name} {first['reference'][-8:]}{suffix}"
        for name, (first, *_) in zip(names, orders, strict=True)
    ]
