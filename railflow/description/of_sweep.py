"""A sweep over the size of a cut or a gain, described."""

import pandas as pd

from railflow.description import freight
from railflow.description.charts import Chart, Span
from railflow.description.elements import Column, Fact, Table, Wishes
from railflow.description.headlines import cost_parts
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.description.study_rows import (
    SHADE,
    StudySummary,
    outcome_curves,
    row_columns,
    rows_certainty,
)
from railflow.studies.study import Study
from railflow.wording import figure, some


def sweep_findings(study: Study, names: Names, units: Units, wishes: Wishes) -> StudySummary:
    """A row for each size, with what each further unit costs."""
    table = study.table
    figures = study.figures
    sizes = sweep_labels(study, names, units)
    step = {"%": "1%", "t": "ton"}.get(figures["unit"], "train")
    more_lost = table["firm_cut_off_volume"].diff().fillna(0).to_numpy() != 0
    marginal = freight.priced(table["marginal_total"].to_numpy(float), more_lost)
    columns = [
        sizes,
        *freight.outcome_columns(units, table),
        units.money_column(f"For each further {step}", marginal),
        *row_columns(units, table, wishes),
    ]
    return StudySummary(
        f"Cost against the {figures['swept']} on {figures['place']}",
        [
            *_first_loss(study, units),
            *_cost_without_loss(study, units),
            *rows_certainty(units, table, figures["cost_before"]),
        ],
        [Table("Sizes", "Sizes", columns, freight.unpriced_note(table), main=True)],
        charts=_charts(study, units, f"{sizes.name}, {sizes.unit}"),
    )


def sweep_labels(study: Study, names: Names, units: Units) -> Column:
    swept = study.figures["swept"]
    unit = study.figures["unit"]
    if unit != "%":
        unit = units.per(unit)
    return Column(swept.title(), study.table[swept], unit, "number")


def _size(study: Study, units: Units, amount: float) -> str:
    """Such as "a cut of 35%"."""
    return f"a {study.figures['swept']} of {_amount(study, units, amount)}"


def _amount(study: Study, units: Units, amount: float) -> str:
    if study.figures["unit"] == "%":
        return f"{figure(amount)}%"
    return units.room(amount, exact=True)


def _first_loss(study: Study, units: Units) -> list[Fact]:
    figures = study.figures
    drop = figures["first_drop"]
    if open_sizes := [_amount(study, units, each) for each in figures["unsettled_sizes"]]:
        rest = f": no plan without a loss was found at {some(open_sizes)}, but one may exist"
        if drop is not None:
            rest += f". A loss is proven at {_size(study, units, drop)}"
        return [Fact("Lost freight", "not settled", rest, alarm=True)]
    if drop is None:
        return []
    lost = study.table.set_index(figures["swept"])["cut_off_volume"][drop]
    rest = f", the first of these sizes to lose any: {units.freight(lost)}"
    return [Fact("Lost freight", f"from {_size(study, units, drop)}", rest, alarm=True)]


def _cost_without_loss(study: Study, units: Units) -> list[Fact]:
    figures = study.figures
    safe = figures["largest_without_drops"]
    if safe is None:
        return []
    row = study.table.set_index(figures["swept"]).loc[safe]
    rest = units.against_today(row.total_change, figures["cost_before"])
    rest += f" at {_size(study, units, safe)}, with no freight lost"
    rest += cost_parts(units, row)
    return [units.money_fact("Cost change", row.total_change, rest)]


def _charts(study: Study, units: Units, axis: str) -> list[Chart]:
    table: pd.DataFrame = study.table.dropna(subset="total_change")
    sizes = table[study.figures["swept"]].tolist()
    if not sizes:
        return []
    empty = Chart("", axis, (min(sizes), max(sizes)))
    drop = study.figures["first_drop"]
    if drop is not None and drop < max(sizes):
        band = Span(drop, max(sizes), SHADE)
        empty = Chart("", axis, empty.limits, bands=[band], legend=[(SHADE, "Freight is lost")])
    return outcome_curves(empty, units, sizes, table)
