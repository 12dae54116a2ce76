"""Replace a file only once the new one is whole."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from solver.base import InputError


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of ``path`` when the block ends well, and vanishes otherwise."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        try:
            if target.is_file() and not target.stat().st_mode & 0o200:
                raise PermissionError
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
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


def replacing_all(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are written. Their folder is made if need be."""
    drafts = dict[Path, Path]()
    try:
        for path, data in files.items():
            path.parent.mkdir(exist_ok=True)
            if path.exists():
                path.open("ab").close()
            drafts[path] = path.with_name(f".{path.name}.{os.getpid()}.all")
            drafts[path].write_bytes(data)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        fix = "Close it if it is open in Excel, or choose another name."
        raise InputError(f"Cannot write {path}: {error.strerror or error}. {fix}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
