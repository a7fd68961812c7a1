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
    Findings,
    outcome_curves,
    row_columns,
    rows_certainty,
)
from railflow.studies.study import Study
from railflow.wording import figure, some


def sweep_findings(study: Study, names: Names, units: Units, wishes: Wishes) -> Findings:
    table, figures, sizes = study.table, study.figures, sweep_labels(study, names, units)
    step = {"%": "1%", "t": "ton"}.get(figures["unit"], "train")
    more_lost = table["firm_cut_off_volume"].diff().fillna(0).to_numpy() != 0
    marginal = freight.priced(table["marginal_total"].to_numpy(float), more_lost)
    columns = [
        sizes,
        *freight.outcome_columns(units, table),
        units.money_column(f"For each further {step}", marginal),
        *row_columns(units, table, wishes),
    ]
    return Findings(
        f"Cost against the {figures['swept']} on {figures['place']}",
        _facts(study, units) + rows_certainty(units, table, study.figures["cost_before"]),
        [Table("Sizes", "Sizes", columns, freight.unpriced_note(table), main=True)],
        charts=_charts(study, units, f"{sizes.name}, {sizes.unit}"),
    )


def sweep_labels(study: Study, names: Names, units: Units) -> Column:
    swept, unit = study.figures["swept"], study.figures["unit"]
    return Column(
        swept.title(), study.table[swept], unit if unit == "%" else units.per(unit), "number"
    )


def _facts(study: Study, units: Units) -> list[Fact]:
    figures, facts = study.figures, []
    swept, drop, safe = figures["swept"], figures["first_drop"], figures["largest_without_drops"]

    def size(amount: float) -> str:
        return f"{figure(amount)}%" if figures["unit"] == "%" else units.room(amount, exact=True)

    if open_sizes := [size(each) for each in figures["unsettled_sizes"]]:
        rest = f": no plan without a loss was found at {some(open_sizes)}, but one may exist"
        rest += "" if drop is None else f". A loss is proven at a {swept} of {size(drop)}"
        facts.append(Fact("Lost freight", "not settled", rest, alarm=True))
    elif drop is not None:
        lost = units.freight(study.table.set_index(swept)["cut_off_volume"][drop])
        rest = f", the first of these sizes to lose any: {lost}"
        facts.append(Fact("Lost freight", f"from a {swept} of {size(drop)}", rest, alarm=True))
    if safe is not None:
        row = study.table.set_index(swept).loc[safe]
        rest = units.against_today(row.total_change, figures["cost_before"])
        rest += f" at a {swept} of {size(safe)}, with no freight lost"
        rest += cost_parts(units, row)
        facts.append(units.money_fact("Cost change", row.total_change, rest))
    return facts


def _charts(study: Study, units: Units, axis: str) -> list[Chart]:
    table: pd.DataFrame = study.table.dropna(subset="total_change")
    sizes, drop = table[study.figures["swept"]].tolist(), study.figures["first_drop"]
    if not sizes:
        return []
    empty = Chart("", axis, (min(sizes), max(sizes)))
    if drop is not None and drop < max(sizes):
        bands, legend = [Span(drop, max(sizes), SHADE)], [(SHADE, "Freight is lost")]
        empty = Chart("", axis, empty.limits, bands=bands, legend=legend)
    return outcome_curves(empty, units, sizes, table)
