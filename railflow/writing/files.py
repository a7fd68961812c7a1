"""Writing results: whole or not at all, and never over the input unasked."""

import csv
import errno
import io
import math
import os
import re
import stat
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from railflow.errors import InputError
from railflow.formats.delimited import FORMULA
from railflow.formats.sheet import cell
from railflow.model.remedy import Option, Remedy
from railflow.writing.termination import unwinding_on_termination

_SIGNED_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")
_REMEDIES: dict[int | None, str] = {
    errno.ENAMETOOLONG: "Give it a shorter name.",
    errno.ELOOP: "Mend the link, or name another place.",
    **dict.fromkeys((errno.ENOSPC, errno.EFBIG), "Make room, or name another place."),
}


def check_folder(
    folder: str | PathLike[str], *, protect: Iterable[Path] = (), overwrite: bool = False
) -> None:
    """Raise InputError unless results can go to `folder`, which need not exist yet."""
    folder = Path(folder)
    with _reporting(folder):
        nearest = _nearest_existing(_real(folder))
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder. Name another folder.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"{folder} cannot be written: permission denied. Name another folder.")
        if overwrite or not folder.exists():
            return
        linked = {_real(entry) for entry in folder.iterdir() if entry.is_symlink()}
        for path in protect:
            homes = (home for home in (path.parent, _real(path).parent) if home.exists())
            if _real(path) in linked or any(home.samefile(folder) for home in homes):
                raise InputError(
                    f"{folder} holds the input ({path.name})",
                    code="would-overwrite",
                    remedy=Remedy(
                        "Name another folder, or write there all the same with ",
                        Option("overwrite", True),
                        ".",
                    ),
                )


def check_file(path: str | PathLike[str]) -> None:
    """Raise InputError unless a file can be written at `path`."""
    path = Path(path)
    with _reporting(path):
        target = _real(path)
        if _nearest_existing(target) == target and target.is_dir():
            raise InputError(f"{path} is a folder. Move it, or name another place.")
        if not _is_stream(path):
            check_folder(target.parent if path.is_symlink() else path.parent, overwrite=True)


def write_folder(
    folder: str | PathLike[str],
    files: Mapping[str, pd.DataFrame | str | bytes],
    *,
    protect: Iterable[Path] = (),
    overwrite: bool = False,
) -> None:
    """Write tables as CSV and strings as UTF-8: all of them, or none. Other files stay."""
    check_folder(folder, protect=protect, overwrite=overwrite)
    with _reporting(Path(folder)):
        _write({Path(folder, name): encoded(content) for name, content in files.items()})


def write_file(path: str | PathLike[str], data: bytes | str) -> None:
    """Write one file, so that a reader sees either the old content or all of the new."""
    with _reporting(Path(path)):
        _write({Path(path): encoded(data)})


def encoded(content: pd.DataFrame | str | bytes) -> bytes:
    """A file's bytes. A table becomes CSV in which no text can run as a formula."""
    if isinstance(content, bytes):
        return content
    if isinstance(content, str):
        return content.encode("utf-8", "backslashreplace")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    columns = [
        [_written(title), *map(_written, cells.tolist())] for title, cells in content.items()
    ]
    if any("\r" in each for column in columns for each in column):
        writer = csv.writer(text)  # quotes a bare carriage return only if lines end in one
    writer.writerows(zip(*columns, strict=True))
    whole = text.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better without.
    return whole.encode("ascii" if whole.isascii() else "utf-8-sig", "backslashreplace")


def _written(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if math.isfinite(value) else ""
    text = cell(value)
    return f"'{text}" if FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def _real(path: Path) -> Path:
    """Where a path leads. A link is written through, and stays a link."""
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A device or a named pipe takes bytes, and must never be replaced by a file."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _nearest_existing(path: Path) -> Path:
    """Raises OSError where the rest of the path could not be made, as with too long a name."""
    nearest = next(each for each in (path, *path.parents) if os.path.lexists(each))
    for attempt in (path, *(nearest / part for part in path.relative_to(nearest).parts)):
        with suppress(FileNotFoundError, NotADirectoryError):
            attempt.stat()
    return nearest


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno, "Close it in other programs, or name another place.")
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Nothing was changed. {remedy}"
        ) from None


def _write(files: Mapping[Path, bytes]) -> None:
    """Write everything beside its place first, so that only renames remain to be done."""
    for path in files:
        check_file(path)
    streams = [path for path in files if _is_stream(path)]
    targets = {_real(path): data for path, data in files.items() if path not in streams}
    if len(targets) + len(streams) < len(files):
        folder = next(iter(files)).parent
        raise InputError(f"two files in {folder} are links to one file. Remove one of the links.")
    drafts = {target: _draft_name(target) for target in targets}
    with unwinding_on_termination(), _making({target.parent for target in targets}):
        try:
            for target, data in targets.items():
                _draft(drafts[target], data, target)
            for path in streams:
                path.write_bytes(files[path])
            _swap(drafts)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)


@contextmanager
def _making(folders: set[Path]) -> Iterator[None]:
    """Make the folders that are missing, and take them away again if the block fails."""
    missing = sorted({each for one in folders for each in (one, *one.parents) if not each.exists()})
    try:
        for folder in missing:
            folder.mkdir(exist_ok=True)
        yield
    except BaseException:
        for folder in reversed(missing):
            with suppress(OSError):
                folder.rmdir()
        raise


def _draft_name(target: Path) -> Path:
    return target.with_name(f".railflow-{uuid.uuid4().hex[:12]}")


def _draft(draft: Path, data: bytes, target: Path) -> None:
    """Write the next content of `target`, for the same eyes as its present content."""
    old = target.stat() if target.exists() else None
    draft.touch(0o600 if old else 0o666, exist_ok=False)
    draft.write_bytes(data)
    if old and hasattr(os, "chown"):
        for owner in (-1, old.st_uid):  # anyone may keep a group of theirs, only root an owner
            with suppress(OSError):
                os.chown(draft, owner, old.st_gid)
    if old:
        with suppress(PermissionError):  # some network drives have no modes
            draft.chmod(stat.S_IMODE(old.st_mode))


def _swap(drafts: dict[Path, Path]) -> None:
    """Move the new files in; on an error or Ctrl-C, move the old ones back."""
    if len(drafts) == 1:
        [(target, draft)] = drafts.items()
        os.replace(draft, target)
        return
    kept = {target: _draft_name(target) for target in drafts if target.exists()}
    try:
        for target, draft in drafts.items():
            if target in kept:
                os.replace(target, kept[target])
            os.replace(draft, target)
    except BaseException:
        for target, draft in drafts.items():
            with suppress(OSError):
                if target in kept:
                    os.replace(kept[target], target)
                elif not draft.exists():
                    target.unlink()
        raise
    for old in kept.values():
        with suppress(OSError):
            old.unlink()
