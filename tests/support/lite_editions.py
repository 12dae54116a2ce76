"""The Lite editions as the command writes them, and the settings in which they keep their code."""

import io
import json
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from xlfuncs.templates import lite_edition

built = cache(lite_edition)


def part(workbook, name):
    with ZipFile(io.BytesIO(workbook)) as archive:
        return ElementTree.fromstring(archive.read(name))


def settings_of(workbook):
    extension = part(workbook, "xl/webextensions/webextension1.xml")
    return {each.get("name"): json.loads(each.get("value")) for each in extension.find("{*}properties")}
