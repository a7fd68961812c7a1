"""Files that were dropped on the page. Those of one drop are a batch, and share a folder."""

import re
from collections.abc import AsyncIterator
from pathlib import Path

from railflow.errors import InputError
from railflow.formats import guards

MOST_FILES = 1000
_BATCH = re.compile(r"[0-9a-f]{8,32}")
# A name alone: no folder, drive or hidden file, and nothing that Windows takes for a device.
_NAME = re.compile(r"(?!\.|(con|prn|aux|nul|com\d|lpt\d)(\.|$))[^\x00-\x1f/\\:]+", re.IGNORECASE)
_LONGEST_NAME = 200  # bytes


class TooLarge(InputError):
    """An upload is beyond what railflow reads."""


class Uploads:
    """All uploads together may be as large as one input file."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files = 0
        self.bytes = 0

    async def store(
        self, batch: str, name: str, announced: int, chunks: AsyncIterator[bytes]
    ) -> None:
        """Keep a file whole or not at all. `announced` is its size by the request's header."""
        is_plain = _NAME.fullmatch(name) and len(name.encode()) <= _LONGEST_NAME
        if not (_BATCH.fullmatch(batch) and is_plain):
            raise InputError(f"{name!r} is not a plain file name. Rename the file.")
        self._check_room(name, announced)
        path = self.folder / batch / name
        path.parent.mkdir(exist_ok=True)
        self.files += 1
        partial = self.folder / f"partial-{self.files}"
        written = 0
        try:
            with partial.open("wb") as file:
                async for chunk in chunks:
                    self._check_room(name, len(chunk))
                    written += len(chunk)
                    self.bytes += len(chunk)
                    file.write(chunk)
            partial.replace(path)
        except BaseException:
            self.bytes -= written
            partial.unlink(missing_ok=True)
            raise

    def _check_room(self, name: str, more: int) -> None:
        if self.bytes + more > guards.FILE_BYTES or self.files > MOST_FILES:
            raise TooLarge(
                f"{name}: the page takes {guards.FILE_BYTES:,} bytes and {MOST_FILES:,} files in "
                "all. Remove unused rows and columns, or start railflow anew."
            )
