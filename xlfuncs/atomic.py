"""Replace a file only once the new one is whole."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from solver.base import InputError


@contextmanager
def _drafted(path: Path) -> Iterator[Path]:
    """A name beside ``path``, whose file takes its place when the block ends well, and vanishes otherwise."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        try:
            if target.is_file() and not target.stat().st_mode & 0o200:
                raise PermissionError
            yield draft
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            if draft.exists():
                draft.unlink()
    except PermissionError as error:
        raise InputError(
            f"Cannot write {path}: it is open in Excel or read-only. Close it, or choose another name."
        ) from error
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged.") from None


@contextmanager
def _on_disk(path: Path) -> Iterator[IO[bytes]]:
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of ``path`` when the block ends well, and vanishes otherwise."""
    with _drafted(path) as draft, _on_disk(draft) as file:
        yield file


def replacing_all(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are written. Their folder is made if need be."""
    with ExitStack() as drafts:
        for path, data in files.items():
            draft = drafts.enter_context(_drafted(path))
            path.parent.mkdir(exist_ok=True)
            if path.exists():  # one that is open in Excel must fail before any other is replaced
                path.open("ab").close()
            with _on_disk(draft) as file:
                file.write(data)
