"""What a Lite edition says, and the one that is empty. Such a workbook carries the functions for xlwings Lite."""

from ... import __version__
from ..book import ABOUT_WIDTHS, Book, Formula, quoted

#: Each of these is within the 255 characters that a text in a formula may have.
WHAT_TO_CLICK = (
    "Click Enable Editing if Excel offers it. Accept the free xlwings Lite add-in in the pane on the right, or get it "
    "under Home > Add-ins and open it. Trust this workbook when it asks. The first start takes a while; then press "
    "Ctrl+Alt+F9."
)
EDITION = f"Lite edition of minimax-inventory {__version__}."
TO_UPGRADE = "For a newer edition, open a fresh copy of it, and paste the cells that you filled in into its sheets."

TOPICS = {
    "Starting": f"{WHAT_TO_CLICK} It needs Microsoft 365, Excel 2021 or later, or Excel on the web; and the internet, "
    "from which the add-in loads its Python.",
    "Your data": "The functions' code is stored in this workbook, and runs inside Excel. It reads no file, and sends "
    "nothing anywhere.",
    "A newer edition": f"{EDITION} It keeps the functions that it came with. {TO_UPGRADE} Copying a whole sheet into "
    "another workbook does not bring the functions along.",
    "If #NAME? stays": "Type =MINIMAX_Q(600,200,20,7,98.5%,28) in an empty cell. If that gives 138.2, select each cell "
    "that shows #NAME?, and press F2 and then Enter. If it does not, choose Restart in the menu of xlwings Lite.",
}
_TO_USE = (
    "Work on the next sheet, or add your own. Type =MINIMAX or =OPT_POLICY to see the functions. Bad input gives "
    "#VALUE!, and MINIMAX_CHECK with the same arguments says why."
)


def build_empty() -> bytes:
    """Return a workbook with a sheet that says whether the functions run, and a blank one."""
    book = Book("Minimax inventory", is_lite=True)
    sheet = book.sheet("Start", ABOUT_WIDTHS)
    sheet.title("A workbook with the minimax functions", EDITION)
    status = f'IF(ISNUMBER(calculated_on),"The functions are running.",{quoted(WHAT_TO_CLICK)})'
    sheet.put(2, 1, Formula(status), "subbanner", name="status", span=2, stored=WHAT_TO_CLICK)
    sheet.raw.set_row(2, 44)
    topics = {"How to use it": _TO_USE} | TOPICS
    sheet.topics(4, topics)
    row = len(topics) + 5
    sheet.put(row, 1, "Calculated on", "muted")
    today = Formula("MINIMAX_SHORTAGE(TODAY(),0,0)")
    sheet.put(row, 2, today, "muted left", "yyyy-mm-dd", name="calculated_on", stored="not calculated")
    book.sheet("Sheet1", gridlines=True)
    return book.close()
