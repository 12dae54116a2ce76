"""Save a workbook that openpyxl has changed, so that it is valid Open XML."""

import io
import re
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

#: The order in which Microsoft's validator wants a font's properties. openpyxl writes them in another.
_FONT_ORDER = b"b i strike condense extend outline shadow u vertAlign sz color name family charset scheme".split()


def workbook_bytes(book: Any) -> bytes:
    """Return the content of an openpyxl workbook."""
    written, mended = io.BytesIO(), io.BytesIO()
    book.save(written)
    with ZipFile(written) as source, ZipFile(mended, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, re.sub(rb"<font>(.*?)</font>", _in_order, part) if name == "xl/styles.xml" else part)
    return mended.getvalue()


def _in_order(font: re.Match[bytes]) -> bytes:
    properties = {found[1]: found[0] for found in re.finditer(rb"<(\w+)[^>]*/>", font[1])}
    return b"<font>" + b"".join(properties.get(name, b"") for name in _FONT_ORDER) + b"</font>"
