"""Values, totals and flags follow what the buyer types, in two other formula engines."""

import openpyxl
import pytest
from buying import edited, written
from pytest import approx
from spreadsheets import by_ironcalc, by_libreoffice

ENGINES = [by_ironcalc, pytest.param(by_libreoffice, marks=pytest.mark.system)]


def shown(path):
    book = openpyxl.load_workbook(path, data_only=True)
    header, *rows = book["Today"].values
    today = {row[0]: tuple(row[header.index(each)] or None for each in ("Order value", "Flag")) for row in rows}
    totals = {row[1]: tuple(row[at] or None for at in (2, 3, 6, 7)) for row in list(book["Totals"].values)[8:]}
    pages = [[cell for cell in row[:7] if cell] for row in book["By supplier"].values]
    return today, totals, pages


@pytest.mark.parametrize("engine", ENGINES)
def test_the_stored_values_are_what_the_formulas_give(tmp_path, engine):
    stored = shown(written(tmp_path / "orders.xlsx"))
    assert shown(*engine([edited(tmp_path / "orders.xlsx")], tmp_path / "out")) == stored
    assert stored[1] == {
        "Total": (4, 900, 0.25, None),
        "S*/1": (1, 400, None, None),
        "S2/1": (1, 300, None, None),
        "Acme": (1, 200, 0.25, None),
        "No supplier named": (1, None, None, None),
    }


@pytest.mark.parametrize("engine", ENGINES)
def test_all_follows_an_edit_and_a_sort(tmp_path, engine):
    larger = edited(written(tmp_path / "larger.xlsx"), _007=505, B=401, C=0)
    smaller = edited(written(tmp_path / "smaller.xlsx"), _007=40, D="ten")
    book = openpyxl.load_workbook(smaller)
    for one, other in zip(book["Today"][2], book["Today"][4], strict=True):
        if one.data_type != "f":
            one.value, other.value = other.value, one.value
    book.save(smaller)
    first, second = map(shown, engine([larger, smaller], tmp_path / "out"))
    assert (first[0]["007"], first[0]["B"]) == ((approx(505 * 1.99), "Packs of 10"), (802, "Above 400"))
    assert (first[1]["Acme"], first[1]["S*/1"]) == ((2, approx(505 * 1.99 + 802), None, None), (None,) * 4)
    assert first[1]["Total"][3] == "2 flagged on Today" and "more lines for this supplier" in str(first[2])
    assert (second[0]["007"], second[0]["D"]) == ((80, "Below 50"), (None, "Not a number"))
    assert second[1]["Acme"] == (1, 80, 0.25, "Below the minimum") and ["Total", 40, 80] in second[2]
