"""How a value shows itself in a notebook, though the code that draws it stands far above it."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol


class Presenter(Protocol):
    def summary_html(self, result: Any) -> str: ...

    def summary_line(self, plan: Any) -> str: ...

    def title(self, result: Any) -> str: ...

    def headline(self, result: Any) -> list[tuple[str, str]]: ...

    def plot(self, result: Any, view: str | None, ax: Any) -> Any: ...


class Presentable:
    """The base of networks, plans and studies. The package root supplies their presenter."""

    presenter: ClassVar[Callable[[], Presenter]]

    def _repr_html_(self) -> str:
        return Presentable.presenter().summary_html(self)

    def _plot(self, view: str | None, ax: Any) -> Any:
        return Presentable.presenter().plot(self, view, ax)
