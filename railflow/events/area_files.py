"""How an event in Python can name a file as its `area`, while events import no file format."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from railflow.model.area import Area


class AreaFiles:
    read: ClassVar[Callable[[Path], "Area"]]  # set by railflow/__init__.py
