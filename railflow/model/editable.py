"""How a network makes a changed copy, though the readers that check it stand far above it."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol


class Editor(Protocol):
    def changed(self, network: Any, **changes: Any) -> Any: ...


class Editable:
    """A base of `Network`. The package root supplies its editor, which is `railflow.editing`."""

    editor: ClassVar[Callable[[], Editor]]
