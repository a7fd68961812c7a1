"""The three places where a low layer needs a high one, which is imported on first use.

Users expect `plan.plot()`, `network.changed()` and `Closure(area="flood.geojson")` on the values
themselves, but the code behind them stands far above those values. Every such call goes through
here, so that no other module imports upwards.
"""

from importlib import import_module
from pathlib import Path
from typing import Any, Protocol


class Presenter(Protocol):
    """Words and draws networks, plans and studies."""

    def summary_html(self, result: Any) -> str: ...

    def summary_line(self, plan: Any) -> str: ...

    def title(self, result: Any) -> str: ...

    def headline(self, result: Any) -> list[tuple[str, str]]: ...

    def plot(self, result: Any, view: str | None, ax: Any) -> Any: ...


class Editor(Protocol):
    """Makes a changed copy of a network, and checks it like any input."""

    def changed(self, network: Any, **changes: Any) -> Any: ...


class AreaReader(Protocol):
    """Reads the polygons of a GIS layer."""

    def read_area(self, path: Path) -> Any: ...


def presenter() -> Presenter:
    return import_module("railflow.reports.notebook")


def editor() -> Editor:
    return import_module("railflow.editing")


def area_reader() -> AreaReader:
    return import_module("railflow.reading.gis.areas")


class Presentable:
    """The base of networks, plans and studies, which show themselves in a notebook."""

    def _repr_html_(self) -> str:
        return presenter().summary_html(self)
