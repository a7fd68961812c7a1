"""What railflow refuses to read: sizes that would use up the memory, and XML entities."""

from typing import IO
from xml.parsers import expat

from railflow.errors import InputError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 2_000_000_000
ROWS = 5_000_000
CELLS = 100_000_000
# A workbook is read as the whole rectangle up to its last cell. One of this size is refused if
# it is many times what the rows and columns in use would fill.
SPARSE_CELLS = 5_000_000
_SPARSE_TIMES = 20


def check_size(place: object, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"{place}: more than {limit:,} {unit}, which is the most that railflow reads. "
            "Remove unused rows and columns, or add up shipments with the same ends."
        )


def is_sparse(rectangle: int, used_rows: int, used_columns: int) -> bool:
    """Is a sheet of so many cells large only for a stray cell far from the others?"""
    return rectangle > max(SPARSE_CELLS, _SPARSE_TIMES * used_rows * used_columns)


def stray_cell(place: object, address: str) -> InputError:
    return InputError(
        f"{place}: cell {address} lies far beyond all others, which makes the sheet too large to "
        "read. Delete that cell, or move it next to the table.",
        code="stray-cell",
    )


class _Root(Exception):
    """Entities can only be declared before the first element."""


def refuse_entities(stream: IO[bytes], place: object, encoding: str | None = None) -> None:
    """Refuse a document that declares entities, before any parser could resolve them."""

    def refuse(*_: object) -> None:
        raise InputError(
            f"{place} declares XML entities, which railflow does not resolve. "
            "Export it again without a DOCTYPE."
        )

    def stop(*_: object) -> None:
        raise _Root

    parser = expat.ParserCreate(encoding)
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = stop
    try:
        parser.ParseFile(stream)
    except InputError:
        raise
    except (_Root, expat.ExpatError, ValueError, LookupError):
        return  # what is not XML fails where it is read, if it is read at all
