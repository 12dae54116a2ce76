"""The cell functions inside a workbook, where xlwings Lite keeps its code: in the settings of a web extension."""

import base64
import bz2
import hashlib
import io
import json
import re
import uuid
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from .. import __version__
from ..functions.registry import FUNCTIONS
from ..model.cells import LITE_PREFIX
from .lite import PACKAGES, definitions, modules

#: Lite itself needs the first three, and its template marks them so.
REQUIREMENTS = "xlwings==0.37.8  # required\npython-dotenv==1.1.0  # required\npyodide-http  # required\nnumpy\n"
#: The versions in the workbooks, saved by Excel, whose parts these follow.
_VERSIONS = {"pyodideVersion": "0.27.5", "addinVersion": "1.0.0.0-18"}
_STORE_ID = "wa200008175"

_MAIN = '''\
"""minimax-inventory {version}: the MINIMAX_ functions and OPT_POLICY, for planning inventory.

This was written by the minimax command. To upgrade it, move your data to a newer edition of the workbook.
It reads no file and uses no network. The long text at the end is the source of our two packages, compressed.
"""

import base64
import bz2
import importlib.util
import json
import sys

from xlwings import arg, func

#: The packages go under a name of their own, so that another version in Personal Modules is no matter.
PACKAGE = "{package}"


class _Importer:
    """Imports modules from their source, which is given by path."""

    def __init__(self, sources):
        self.sources = sources

    def find_spec(self, name, path=None, target=None):
        stem = name.replace(".", "/")
        for origin in (stem + "/__init__.py", stem + ".py"):
            if origin in self.sources:
                return importlib.util.spec_from_loader(name, self, origin=origin, is_package="__init__" in origin)
        return None

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        origin = module.__spec__.origin
        exec(compile(self.sources[origin], "<" + origin + ">", "exec"), vars(module))


def _call(name, *arguments):
    if PACKAGE not in sys.modules:
        sys.meta_path.insert(0, _Importer(json.loads(bz2.decompress(base64.b64decode(_SOURCE)))))
    return importlib.import_module(PACKAGE + ".xlfuncs.functions.lite").call(name, *arguments)


{definitions}

_SOURCE = """
{source}
"""
'''

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_QUOTE = {'"': "&quot;"}
_OFFICE = "http://schemas.microsoft.com/office"
_OPEN_XML = "http://schemas.openxmlformats.org"
_FOLDER = "xl/webextensions"


def main_py() -> str:
    """Return the one module that holds the functions and all the code behind them."""
    sources = {path: source.decode() for path, source in modules()}
    package = f"minimax_{hashlib.sha256(json.dumps(sources).encode()).hexdigest()[:12]}"
    moved = {f"{package}/{path}": _importing_from(package, source) for path, source in sources.items()}
    packed = base64.b64encode(bz2.compress(json.dumps({f"{package}/__init__.py": ""} | moved).encode(), 9)).decode()
    source = "\n".join(packed[start : start + 2000] for start in range(0, len(packed), 2000))
    return _MAIN.format(version=__version__, package=package, definitions=definitions("_call"), source=source)


def _importing_from(package: str, source: str) -> str:
    """Return a module's source, with our packages imported from within another."""
    ours = "|".join(PACKAGES)
    source = re.sub(rf"(?m)^(\s*)from ((?:{ours})\b[\w.]* import)", rf"\1from {package}.\2", source)
    return re.sub(rf"(?m)^(\s*)import ({ours})$", rf"\1from {package} import \2", source)


def with_functions(workbook: bytes) -> bytes:
    """Return a workbook with the functions' code, and with the pane of xlwings Lite set to open."""
    content_types = "".join(
        f'<Override PartName="/{_FOLDER}/{name}.xml" ContentType="application/vnd.ms-office.{kind}+xml"/>'
        for name, kind in (("taskpanes", "webextensiontaskpanes"), ("webextension1", "webextension"))
    )
    additions = {
        "[Content_Types].xml": ("</Types>", content_types),
        "_rels/.rels": ("</Relationships>", _relationship("webextensiontaskpanes", f"{_FOLDER}/taskpanes.xml")),
    }
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(file := io.BytesIO(), "w") as copy:
        for part in source.infolist():
            end, added = additions.get(part.filename, ("", ""))
            content = source.read(part)
            copy.writestr(part, content.replace(end.encode(), (added + end).encode()) if added else content)
        for name, xml in _parts(main_py()).items():
            copy.writestr(ZipInfo(f"{_FOLDER}/{name}"), _XML + xml, ZIP_DEFLATED)
    return file.getvalue()


def version_in(path: Path) -> str:
    """Return the version of the functions that a Lite edition carries."""
    with ZipFile(path) as archive:
        found = re.search(rb"minimax-inventory (\S+):", archive.read(f"{_FOLDER}/webextension1.xml"))
    return found[1].decode() if found else ""


def _relationship(kind: str, target: str) -> str:
    return f'<Relationship Id="rIdLite" Type="{_OFFICE}/2011/relationships/{kind}" Target="{target}"/>'


def _parts(code: str) -> dict[str, str]:
    """Return the XML of each new part, by its name."""
    settings = {"main.py": code, "requirements.txt": REQUIREMENTS, **_VERSIONS}
    properties = "".join(
        f'<we:property name="{name}" value="{escape(json.dumps(value), _QUOTE)}"/>' for name, value in settings.items()
    )
    reference = f'<we:reference id="{_STORE_ID}" version="1.0.0.0" store="{{}}" storeType="OMEX"/>'
    names = "".join(f"<we:customFunctionIds>{LITE_PREFIX}{name}</we:customFunctionIds>" for name in FUNCTIONS)
    id_list = f"<we:customFunctionIdList>{names}</we:customFunctionIdList>"
    relationships = f'xmlns:r="{_OPEN_XML}/officeDocument/2006/relationships"'
    guid = str(uuid.uuid5(uuid.NAMESPACE_OID, code)).upper()
    return {
        "taskpanes.xml": (
            f'<wetp:taskpanes xmlns:wetp="{_OFFICE}/webextensions/taskpanes/2010/11">'
            '<wetp:taskpane dockstate="right" visibility="1" width="350" row="0">'
            f'<wetp:webextensionref {relationships} r:id="rIdLite"/></wetp:taskpane></wetp:taskpanes>'
        ),
        "_rels/taskpanes.xml.rels": (
            f'<Relationships xmlns="{_OPEN_XML}/package/2006/relationships">'
            f"{_relationship('webextension', 'webextension1.xml')}</Relationships>"
        ),
        "webextension1.xml": (
            f'<we:webextension xmlns:we="{_OFFICE}/webextensions/webextension/2010/11" id="{{{guid}}}">'
            f"{reference.format('en-US')}"
            f"<we:alternateReferences>{reference.format(_STORE_ID.upper())}</we:alternateReferences>"
            f"<we:properties>{properties}</we:properties><we:bindings/><we:snapshot {relationships}/><we:extLst>"
            f"{_extension('D87F86FE-615C-45B5-9D79-34F1136793EB', '<we:containsCustomFunctions/>')}"
            f"{_extension('7C84B067-C214-45C3-A712-C9D94CD141B2', id_list)}</we:extLst></we:webextension>"
        ),
    }


def _extension(uri: str, content: str) -> str:
    return f'<a:ext xmlns:a="{_OPEN_XML}/drawingml/2006/main" uri="{{{uri}}}">{content}</a:ext>'
