"""The result of a study."""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.routes import Array
from railflow.model.upcalls import Presentable, presenter
from railflow.plans.fair_shares import FairShares
from railflow.plans.plan import FORMAT_VERSION
from railflow.plans.tables import records
from railflow.solver.options import Options


@dataclass(frozen=True, eq=False, repr=False)
class Study(Presentable):
    """What `rank`, `sweep`, `compare`, `calendar` and `schedule` return.

    Attributes
    ----------
    kind : "rank", "sweep", "comparison", "calendar" or "schedule"
    table : DataFrame
        The main table: a row for each stretch, size, scenario or period.
    tables : dict of DataFrame
        All tables by their JSON key, the main one first and `failures` last.
    figures : dict
        The totals and findings, by their JSON key. A finding that is not settled is None.
    network : Network
        Today's network, with every route placed.
    affected : DataFrame
        Who is moved or cut off: the `row` of the main table, the shipment's `position` in the
        network, and its share of that row's figures.
    studied : DataFrame or None
        For a ranking, all places that were planned in full, also those beyond `top`.
    during : Scenario or None
        For a ranking or sweep, the events that left the network as it was studied.
    scenarios : tuple of Scenario
        Those that were compared, or the calendar's.
    fair : tuple of FairShares
        Under `fair=`, the shares of each row of the main table; None where its solve failed. The
        table `fair_shares` has the groups of all rows.
    """

    kind: str
    network: Network
    options: Options
    tables: dict[str, pd.DataFrame]
    figures: dict[str, Any]
    notices: tuple[Notice, ...] = ()
    affected: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    studied: pd.DataFrame | None = field(default=None, kw_only=True)
    scenarios: tuple[Scenario, ...] = field(default=(), kw_only=True)
    during: Scenario | None = field(default=None, kw_only=True)
    fair: tuple[FairShares | None, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return f"<Study {self.kind}: {len(self.table):,} rows>"

    @property
    def table(self) -> pd.DataFrame:
        return next(iter(self.tables.values())).copy()

    @property
    def title(self) -> str:
        return presenter().title(self)

    @property
    def headline(self) -> list[tuple[str, str]]:
        """The findings in words, as pairs of a label and a text."""
        return presenter().headline(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the study's chart, or a ranking's map, with matplotlib, and return its Axes."""
        return presenter().plot(self, None, ax)

    def to_dict(self) -> dict[str, Any]:
        """The study as `--json` prints it."""
        settings = self.network.settings
        tables = {name: records(table) for name, table in self.tables.items()}
        for row, fair in zip(next(iter(tables.values())), self.fair, strict=False):
            row["fair"] = fair.to_dict() if fair else None
        return {
            "format_version": FORMAT_VERSION,
            "study": self.kind,
            "network": settings.name,
            "currency": settings.currency,
            "period": settings.period,
            "capacity_unit": settings.capacity_unit,
            "options": asdict(self.options),
            **self.figures,
            **tables,
            "notices": [str(notice) for notice in self.notices],
        }


def station_names(network: Network) -> Array:
    """Each station's name, or its id where it has none."""
    table = network.station_table
    return table["name"].where(table["name"] != "", table["id"]).to_numpy(object)
