"""Reading: from grids of cells, whether ranges or files, to the ``Inputs`` of a run.

``load.assemble`` lists the steps in order. A list, such as the items, the stock or the open orders, goes through these:

1. ``sheet.headers`` finds the header row, and ``guess.synonyms`` the field that each header names.
2. ``sheet.table`` drops blank rows and totals, and chooses one column for each field. That gives a ``Table``.
3. ``sheet.lines`` leaves out the kinds of line that do not count, such as cancelled orders.
4. The table's module in ``readers`` turns its cells into numbers and dates, with ``parse``, and returns its record.
   For the items, that is the ``Catalogue`` of ``readers.items``.

A history or a forecast has a reader of its own, ``readers.history``, which returns ``Sales``.

``schema`` declares the tables. A ``Reading`` carries what the user has said about them, in flags (``settings``) or in a
``setup``. ``findings`` collects the questions to ask, and each table's ``reconciliation`` of lines read and lines used.
"""
