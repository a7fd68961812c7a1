"""The latest results, kept so that the page can ask about them and download them."""

import secrets
import threading
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from railflow.description.description import Description
from railflow.description.elements import Depth, Table, Wishes
from railflow.description.maps import Map
from railflow.description.of_result import Result, describe
from railflow.errors import InputError
from railflow.events.scenario import Scenario
from railflow.plans.plan import Plan
from railflow.plans.today import Today
from railflow.reports.page_data import map_data, summary_data
from railflow.server.worker.event_tables import event_tables
from railflow.server.worker.terms import fixes_of, notice_data
from railflow.studies.study import Study

KEPT_OF_A_KIND = 3


@dataclass(frozen=True, eq=False)
class Shown:
    """A result as the page shows it."""

    result: Result
    today: Today
    command: str  # that gives the same result
    scenario_files: dict[str, Scenario]  # which the command reads, by name
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    tables: dict[str, Table] = field(default_factory=dict)  # those that were asked for
    _describing: threading.Lock = field(default_factory=threading.Lock)

    @property
    def kind(self) -> str:
        if isinstance(self.result, Study):
            return self.result.kind
        return "plan" if isinstance(self.result, Plan) else "today"

    @property
    def routing(self) -> Plan | Today:
        """Whose shipments and routes are listed. A study has many plans, so there it is today's."""
        return self.today if isinstance(self.result, Study) else self.result

    @cached_property
    def description(self) -> Description:
        """A plan's lacks its tables, which take longer than a first plan does."""
        return describe(self.result, Wishes(usual_tables=False))

    @property
    def usual_tables(self) -> list[Table]:
        with self._describing:
            return self._whole_description.tables_at(Depth.PAGE)

    @cached_property
    def _whole_description(self) -> Description:
        return describe(self.result) if isinstance(self.result, Plan) else self.description

    @cached_property
    def map(self) -> Map:
        picture = self.description.map or describe(self.today).map
        assert picture
        return picture

    def data(self) -> dict[str, Any]:
        """All but the tables and the routes, which the page asks for when it needs them."""
        return summary_data(self.description) | {
            "id": self.id,
            "kind": self.kind,
            "map": map_data(self.map, np.empty(0, int)),
            "has_own_map": self.description.map is not None,
            "notices": [notice_data(notice) for notice in self.result.notices],
            "fixes": [fixes_of(fact.remedy) for fact in self.description.facts],
            "command": self.command,
            "scenario_files": [*self.scenario_files],
            **self._programme(),
        }

    def _programme(self) -> dict[str, Any]:
        """A calendar's periods, and its events with their dates fixed."""
        if not isinstance(self.result, Study) or self.kind not in ("calendar", "schedule"):
            return {}
        periods = self.result.table[["start", "end"]].to_dict("records")
        return {"periods": periods, "dated_events": event_tables(self.result.scenarios[0])}


class Results:
    """Keeps a few of each kind, so that the plans of its periods do not push out a calendar."""

    def __init__(self) -> None:
        self._by_id: dict[str, Shown] = {}
        self._in_use = ""  # the id last asked about, which stays while better plans arrive
        self._lock = threading.Lock()

    def add(self, shown: Shown) -> None:
        with self._lock:
            self._by_id[shown.id] = shown
            alike = [each.id for each in self._by_id.values() if each.kind == shown.kind]
            for older in alike[:-KEPT_OF_A_KIND]:
                if older != self._in_use:
                    del self._by_id[older]

    def holding(self, result: Result) -> Shown | None:
        """Today's routing is shown again after each undo, and need be described only once."""
        with self._lock:
            return next((each for each in self._by_id.values() if each.result is result), None)

    def get(self, result_id: str) -> Shown:
        with self._lock:
            if result_id not in self._by_id:
                raise InputError("This result is no longer held.", code="result-gone")
            self._in_use = result_id
            return self._by_id[result_id]
