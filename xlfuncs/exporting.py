"""What ``minimax export`` does: from an order workbook or a plan, to files that another system or a supplier reads."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from solver import InputError

from .atomic import replacing_all
from .files.import_template import read_template
from .files.outputs import Dialect, check_output, delimited, is_folder
from .model.cells import Cell, as_text, counted, is_blank, some
from .tables.schema import ITEMS
from .views import systems
from .views.sending import OWN, Line, Target, ToSend, filled_in, with_values
from .workbooks.reports import purchase_order

_DATE_PARTS = {"yyyy": "%Y", "yy": "%y", "mm": "%m", "dd": "%d"}


@dataclass(frozen=True)
class How:
    """The flags of the command. ``values`` are those of ``--set``."""

    to: str | PathLike[str] | None = None
    values: Mapping[str, Cell] = field(default_factory=dict)
    mapped: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_format: str | None = None
    as_is: bool = False


def send(found: ToSend, output: str | PathLike[str], inputs: Collection[Path], how: How) -> list[str]:
    """Write every file or none. Returns what to tell the user."""
    if not found.lines:
        raise InputError(
            f"There is {'nothing to order' if found.is_orders else 'no rule to write'}, so nothing is written."
        )
    found, path, folder = _completed(found, how.values), Path(output), is_folder(output)
    if folder and not found.is_orders:
        raise InputError("A plan's rules go into one file; give -o a .csv name.")
    if how.to is not None:
        files, count, said = _for_a_system(found, path, how, is_one_file=not folder)
    elif folder:
        details = {name: value for name, value in how.values.items() if name.casefold() != "supplier"}
        files = {_named(path, each, ".xlsx"): purchase_order.build(each, details) for each in found.groups()}
        count, said = len(files), []
    else:
        raise InputError("Name the system with --to odoo, erpnext, tryton or a template; or give -o a folder/.")
    for each in files:
        check_output(each, [*inputs, Path(how.to)] if how.to else inputs)
    replacing_all(files)
    if folder and (stale := set(path.glob(f"{found.today} *{next(iter(files)).suffix}")) - files.keys()):
        said.append(
            f"Warning: not part of this list, but still in {path}: {some(sorted(each.name for each in stale))}."
        )
    orders = f"{counted(count, 'order')} with {counted(len(found.lines), 'line')}"
    return [
        *found.messages,
        *said,
        f"Wrote {orders if found.is_orders else counted(len(found.lines), 'rule')} to {path}",
    ]


def _for_a_system(
    found: ToSend, path: Path, how: How, *, is_one_file: bool
) -> tuple[dict[Path, bytes], int, list[str]]:
    """The files, how many records they hold, and what to say."""
    if is_one_file and path.suffix.lower() != ".csv":
        raise InputError(f"The output {path.name} must end in .csv, or in / for a folder with a file an order.")
    target, dialect, said = _target(found, how.to or "", how.mapped)
    target, dialect = with_values(target, how.values), _dialect(dialect, how)
    groups = found.groups(target.grouped_by)
    parts = {path: groups} if is_one_file else {_named(path, each, ".csv"): [each] for each in groups}
    files = {each: delimited(filled_in(target, own)[0], dialect) for each, own in parts.items()}
    return files, len(groups), said + _about(found, target, dialect, groups, is_one_file=is_one_file)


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


def _dialect(dialect: Dialect, how: How) -> Dialect:
    if how.decimal:
        if how.decimal not in ("point", "comma"):
            raise InputError(f'--decimal is "{how.decimal}"; it must be point or comma.')
        dialect = replace(dialect, decimal="," if how.decimal == "comma" else ".")
    if written := (how.date_format or "").lower():
        parts = re.findall("|".join(_DATE_PARTS), written)
        if sorted(part[0] for part in parts) != list("dmy") or re.sub(r"yy|mm|dd|[-./ ]", "", written):
            raise InputError(f'--date-format is "{written}"; write it as in dd.mm.yyyy or mm/dd/yy.')
        dialect = replace(
            dialect, date_format=re.sub("|".join(_DATE_PARTS), lambda part: _DATE_PARTS[part[0]], written)
        )
    return replace(dialect, guards_text=not how.as_is)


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


def _named(folder: Path, order: list[Line], suffix: str) -> Path:
    """A name that is safe on any system, whatever the supplier is called."""
    name = re.sub(r"[^\w &()+,'-]+", "_", order[0]["supplier"])[:60].strip() or "No supplier"
    return folder / f"{order[0]['order_date']} {name} {order[0]['reference'][-8:]}{suffix}"
