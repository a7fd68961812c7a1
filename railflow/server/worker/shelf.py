"""The files that the page may open. It picks them by name from lists, and never gives a path."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

from railflow.errors import InputError
from railflow.formats.archives import files_in
from railflow.reading.load import examples
from railflow.server.messages import Setup

GIVEN = "given"
DROPPED_FOLDER = "my-network"  # what a command calls the folder of several dropped files


@dataclass(frozen=True)
class Place:
    """An example, the network that was named at the start, or a batch of dropped files."""

    path: Path  # what `load` is given
    typed: str  # the same in a command
    batch: Path | None = None  # the folder of dropped files, outside which they may name none

    @property
    def files(self) -> dict[str, Path]:
        found = files_in(self.path) if self.path.is_dir() else [self.path]
        return {path.name: path for path in found}

    def file(self, name: str) -> Path:
        if name not in self.files:
            raise InputError(f"there is no file {name!r} here. Drop it again.", code="no-file")
        return self.files[name]

    def typed_file(self, name: str) -> str:
        """One of its files in a command."""
        return os.path.join(self.typed, name) if self.path.is_dir() else self.typed


class Shelf:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        in_json = json.dumps(f"{setup.uploads}{os.sep}", ensure_ascii=False)[1:-1].encode()
        self._batch_folder = re.compile(re.escape(in_json) + rb"[0-9a-f]+(/|\\\\)?")

    def place(self, key: str) -> Place:
        """By "given", "example:NAME" or "upload:BATCH"."""
        kind, _, name = key.partition(":")
        if kind == GIVEN and self.setup.given:
            return Place(self.setup.given, self.setup.given_as)
        if kind == "example" and name in examples():
            return Place(examples()[name], name)
        batches = {path.name: path for path in self.setup.uploads.iterdir() if path.is_dir()}
        if kind != "upload" or name not in batches:
            raise InputError(f"there is no network {key!r}. Open another.", code="no-network")
        files = files_in(batches[name])
        if len(files) == 1:
            return Place(files[0], files[0].name, batches[name])
        return Place(batches[name], DROPPED_FOLDER, batches[name])

    def without_upload_folders(self, line: bytes) -> bytes:
        """JSON whose messages call a dropped file by its name, and not by where it is stored."""
        return self._batch_folder.sub(lambda found: b"" if found[1] else b"your files", line)
