"""``python -m xlfuncs`` is ``minimax``, for when pip's scripts folder is not on the PATH."""

from .cli import main

main()
