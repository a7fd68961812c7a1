"""Diversion plans for railway freight, with a proof of how good they are.

>>> import railflow
>>> network = railflow.load("paper-maintenance")
>>> plan = railflow.divert(network, [railflow.Maintenance("2-5", cut=200_000)])
>>> plan.status, round(plan.cost_change, 3)
('optimal', 2644796.112)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from railflow.version import __version__ as __version__

# Editors and type checkers read these imports. At run time each name loads on first use, so that
# `railflow --help` does not wait for SciPy and pandas. A test keeps the two lists the same.
if TYPE_CHECKING:
    from railflow.errors import InputError as InputError
    from railflow.errors import InputWarning as InputWarning
    from railflow.events.kinds import Closure as Closure
    from railflow.events.kinds import Expansion as Expansion
    from railflow.events.kinds import HighSpeedRail as HighSpeedRail
    from railflow.events.kinds import Maintenance as Maintenance
    from railflow.events.kinds import NewLine as NewLine
    from railflow.events.scenario import Scenario as Scenario
    from railflow.model.network import Network as Network
    from railflow.plans.divert import assign as assign
    from railflow.plans.divert import divert as divert
    from railflow.plans.explain import explain as explain
    from railflow.plans.plan import Plan as Plan
    from railflow.plans.verify import verify as verify
    from railflow.reading.load import from_frames as from_frames
    from railflow.reading.load import from_graph as from_graph
    from railflow.reading.load import load as load
    from railflow.reading.works.scenario_files import load_scenario as load_scenario
    from railflow.reports.write import write_report as write_report
    from railflow.routing.paths import paths as paths
    from railflow.scheduling.schedule import schedule as schedule
    from railflow.solver.knapsack import knapsack as knapsack
    from railflow.solver.watch import Progress as Progress
    from railflow.studies.calendar import calendar as calendar
    from railflow.studies.compare import compare as compare
    from railflow.studies.ranking.rank import rank as rank
    from railflow.studies.study import Study as Study
    from railflow.studies.sweep import sweep as sweep
    from railflow.writing.save import save as save
else:
    _MODULES = {
        "errors": ["InputError", "InputWarning"],
        "events.kinds": ["Closure", "Expansion", "HighSpeedRail", "Maintenance", "NewLine"],
        "reading.works.scenario_files": ["load_scenario"],
        "events.scenario": ["Scenario"],
        "model.network": ["Network"],
        "plans.divert": ["assign", "divert"],
        "plans.explain": ["explain"],
        "plans.plan": ["Plan"],
        "plans.verify": ["verify"],
        "reading.load": ["from_frames", "from_graph", "load"],
        "reports.write": ["write_report"],
        "routing.paths": ["paths"],
        "scheduling.schedule": ["schedule"],
        "solver.knapsack": ["knapsack"],
        "solver.watch": ["Progress"],
        "studies.calendar": ["calendar"],
        "studies.compare": ["compare"],
        "studies.ranking.rank": ["rank"],
        "studies.study": ["Study"],
        "studies.sweep": ["sweep"],
        "writing.save": ["save"],
    }
    _HOMES = {name: module for module, names in _MODULES.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'railflow' has no attribute {name!r}")
        return getattr(import_module(f"railflow.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
