"""A ranking of stretches, described."""

from dataclasses import replace

import pandas as pd

from railflow.description import freight
from railflow.description.elements import Column, Depth, Fact, Table, Wishes, unless_blank
from railflow.description.headlines import cost_parts, unpriced
from railflow.description.names import Names
from railflow.description.of_upgrades import upgrade_findings, upgrade_labels
from railflow.description.quantities import Units
from railflow.description.rank_map import rank_map
from railflow.description.study_rows import (
    StudySummary,
    list_certainty,
    row_columns,
    rows_certainty,
    shared_with,
    unsettled,
)
from railflow.events.amounts import amount_text, unit_and_period
from railflow.studies.study import Study
from railflow.wording import count


def rank_findings(study: Study, names: Names, units: Units, wishes: Wishes) -> StudySummary:
    """The listed stretches, the worst by tons and by money, and whether the list is proven."""
    if "gain" in study.figures:
        return upgrade_findings(study, names, units, wishes)
    studied = _studied(study, names)
    figures = study.figures
    table = studied.head(len(study.table))
    columns = [
        Column("Rank", table["rank"], form="number"),
        Column("Stretch", table["stretch"]),
        Column("Length", table["length"], "km", "number"),
        units.capacity_column("Load today", table["load"]),
        *freight.outcome_columns(units, table),
        *row_columns(units, table, wishes),
        *unless_blank(units.volume_column("Locked, yet moved or lost", table["locked_volume"])),
        Column("Links", [", ".join(links) for links in table["links"]], depth=Depth.SHEET),
    ]
    title = "Stretches, the most harmful cut first"
    note = freight.unpriced_note(table)
    findings = _most_lost(study, studied.set_index("id"), units)
    most_cost = _most_cost(study, studied.set_index("id"), units)
    stretches = count(figures["stretches"], "stretch", "stretches")
    extent = [Fact("Studied", stretches, ", all that carry freight")]
    if len(studied) < figures["stretches"]:
        rest = f", all that carry freight. {len(studied):,} were planned in full"
        extent = [Fact("Studied", stretches, rest)]
        caveat = f". This holds among the {len(studied):,} that were planned in full"
        most_cost = [replace(fact, rest=fact.rest + caveat) for fact in most_cost]
    if len(table) < figures["stretches"]:
        extent.append(list_certainty(study, "stretch"))
    certainty = rows_certainty(units, table, figures["cost_before"])
    facts = [*findings, *most_cost, *extent, *certainty]
    cut = amount_text(figures["cut"], unit_and_period(study.network.settings))
    return StudySummary(
        f"Stretches ranked by the harm of a cut of {cut}",
        facts,
        [Table("Stretches", title, columns, note, main=True, links=table["links"].tolist())],
        map=rank_map(studied, len(table), names, units),
    )


def rank_labels(study: Study, names: Names, units: Units) -> Column:
    if "gain" in study.figures:
        return upgrade_labels(study, names, units)
    return Column("Stretch", _studied(study, names)["stretch"])


def _studied(study: Study, names: Names) -> pd.DataFrame:
    studied = study.table if study.studied is None else study.studied
    return studied.assign(stretch=names.stretches(studied))


def _most_lost(study: Study, rows: pd.DataFrame, units: Units) -> list[Fact]:
    label = "Most freight lost"
    winner = study.figures["most_cut_off"]
    rivals = [name for name in study.figures["most_cut_off_contenders"] if name != winner]
    if winner is None and rivals:
        return [unsettled(study, label, rows["stretch"][rivals].tolist())]
    if winner is None:
        return [Fact("Lost freight", "none", ", whichever of these stretches is cut")]
    plans = count(len(rows), "plan")
    losing = f"Freight is lost in {study.figures['stretches_cutting_off']:,} of the {plans}"
    rest = f" if {rows['stretch'][winner]} is cut{shared_with(rows['stretch'][rivals].tolist())}"
    lost = rows["cut_off_volume"][winner]
    largest = rows.loc[rows["cut_off_volume"].idxmax()]
    if largest.cut_off_volume > lost:
        label = "Worst loss"
        rest += (
            ", as freight with no price counts first. The plan for a cut of "
            f"{largest.stretch} loses more, {units.freight(largest.cut_off_volume)}"
        )
    return [units.freight_fact(label, lost, f"{rest}. {losing}", alarm=True)]


def _most_cost(study: Study, rows: pd.DataFrame, units: Units) -> list[Fact]:
    winner = study.figures["most_cost"]
    rivals = [name for name in study.figures["most_cost_contenders"] if name != winner]
    if winner is None:
        return [unsettled(study, "Most cost", rows["stretch"][rivals].tolist())] if rivals else []
    row = rows.loc[winner]
    rest = units.against_today(row.total_change, study.figures["cost_before"])
    rest += f" if {row.stretch} is cut"
    rest += cost_parts(units, row)
    rest += unpriced(units, row.firm_cut_off_volume) + shared_with(rows["stretch"][rivals].tolist())
    return [units.money_fact("Most cost", row.total_change, rest)]
