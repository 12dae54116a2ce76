"""Reading: from grids of cells, whether ranges or files, to the ``Inputs`` of a run.

``load.assemble`` lists the steps in order. Every table goes through these:

1. Its header is found, and ``guess`` says which field each column holds, unless the user has. ``sheet.lists`` does so
   for a plain list, and ``readers.history`` for a history or a forecast.
2. ``sheet.lines``, the one reader of lines, drops blank rows, totals and the kinds of line that do not count. That
   gives a ``Table``.
3. The table's module in ``readers`` turns its cells into numbers and dates, with ``parse``, and returns its record.
   For the items, that is the ``Catalogue`` of ``readers.items``; for a history, ``Sales``.

``schema`` declares the tables. A ``Reading`` carries what the user has said about them, in flags (``settings``) or in a
``setup``. ``findings`` collects the questions to ask, and each table's ``reconciliation`` of lines read and lines used.
"""
