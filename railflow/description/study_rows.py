"""What all studies say of their rows, each of which is one plan."""

import math
from dataclasses import dataclass, field, replace

import pandas as pd

from railflow.description import freight
from railflow.description.charts import Chart, Curve
from railflow.description.colours import BLUE, ORANGE, PURPLE
from railflow.description.elements import Column, Fact, Table, Wishes
from railflow.description.headlines import certainty
from railflow.description.maps import Map
from railflow.description.quantities import Units
from railflow.model.remedy import Option, Remedy
from railflow.studies.study import Study
from railflow.wording import count, some

LOST = PURPLE
DIVERSION = BLUE
TOTAL = ORANGE
SHADE = "#fbe9dc"


@dataclass(frozen=True)
class StudySummary:
    """What one kind of study has to say."""

    title: str
    facts: list[Fact]
    tables: list[Table]
    map: Map | None = None
    charts: list[Chart] = field(default_factory=list)
    assumptions: list[Fact] = field(default_factory=list)


def row_columns(units: Units, table: pd.DataFrame, wishes: Wishes) -> list[Column]:
    """What follows a row's costs: what is rerouted, and how sure the row is."""
    unsure = (table["firm_unserved_volume"] - table["unserved_bound"]).tolist()
    rows = zip(table["status"], table["possible_saving"], unsure, strict=True)
    columns = [
        units.volume_column("Rerouted", table["moved_volume"]),
        Column("How sure", [_how_sure(units, *row) for row in rows]),
    ]
    if wishes.solver_terms:
        columns += [
            units.money_column("Objective", table["objective"]),
            units.money_column("Bound", table["bound"]),
            Column("Gap", 100 * table["gap"], "%", "number"),
            Column("Status", table["status"]),
        ]
    return columns


def _how_sure(units: Units, status: str, saving: float, unsure: float) -> str:
    if status != "feasible":
        return status
    if unsure > 0:
        return f"up to {units.freight(max(unsure, 1e-4), how=math.ceil)} more might run"
    if not math.isfinite(saving):
        return "not known"
    return f"within {units.money(max(saving, 1e-4), signed=False, how=math.ceil)}"


def rows_certainty(units: Units, table: pd.DataFrame, today: float = 0) -> list[Fact]:
    """For the least sure of the rows that did not fail, against `today`'s total cost."""
    solved = table[table["status"] != "failed"]
    if solved.empty:
        return []
    unproven = solved[solved["status"] != "optimal"]
    if unproven.empty:
        plans = "" if len(solved) == 1 else f" for each of the {len(solved):,} plans"
        return [Fact("How sure", "proven optimal", f"{plans}, on these assumptions")]
    unsure = (unproven["firm_unserved_volume"] - unproven["unserved_bound"]).max()
    saving = unproven["possible_saving"].max(skipna=False)
    worst = certainty(units, False, saving, unsure, "", today=today)
    rest = f"{worst.rest}, in the least sure of {count(len(solved), 'plan')}"
    return [replace(worst, rest=rest)]


def unsettled(study: Study, label: str, contenders: list[str]) -> Fact:
    rest = f": it may be {' or '.join(contenders) if len(contenders) <= 4 else some(contenders, 4)}"
    remedy = None
    if study.options.method == "greedy":
        rest += ". A search may settle it"
        remedy = Remedy("Use ", Option("method", "milp"))
    elif study.tables["failures"].empty:
        rest += ". A longer search may settle it"
        remedy = Remedy("Try a smaller ", Option("gap"), " or a longer ", Option("time_limit"))
    return Fact(label, "not settled", rest, remedy=remedy)


def list_certainty(study: Study, place: str) -> Fact:
    """Whether the bounds prove that a ranking lists the right places."""
    if study.figures["top_settled"]:
        return Fact("The list", "proven", f": no other {place} belongs in it")
    contenders = some(study.figures["top_contenders"], 4)
    rest = f": the bounds leave open which of {contenders} belong in it"
    return replace(unsettled(study, "The list", []), rest=rest)


def shared_with(others: list[str]) -> str:
    return f". It ties with {some(others)}" if others else ""


def money_title(units: Units, table: pd.DataFrame) -> str:
    title = ", ".join(filter(None, ["Cost change", units.per(units.currency)]))
    unpriced = freight.unpriced_note(table)
    return f"{title} (without lost freight that has no price)" if unpriced else title


def outcome_curves(empty: Chart, units: Units, x: list[float], table: pd.DataFrame) -> list[Chart]:
    """Lost freight, if there is any, above the costs. The table has a row for each of `x`."""

    def curve(colour: str, key: str) -> Curve:
        return Curve(colour, x, table[key].tolist())

    money = replace(
        empty, title=money_title(units, table), curves=[curve(DIVERSION, "cost_change")]
    )
    if (table["total_change"] != table["cost_change"]).any():
        curves = [*money.curves, curve(TOTAL, "total_change")]
        keys = [(TOTAL, "Total"), (DIVERSION, "Diversion")]
        if table["unserved_cost_change"].any():
            curves.insert(1, curve(LOST, "unserved_cost_change"))
            keys.append((LOST, "Cost of lost freight"))
        money = replace(money, curves=curves, legend=keys + empty.legend)
    if not table["cut_off_volume"].any():
        return [money]
    title = f"Lost freight, {units.per(units.volume)}"
    return [replace(empty, title=title, curves=[curve(LOST, "cut_off_volume")]), money]
