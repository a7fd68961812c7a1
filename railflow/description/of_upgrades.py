"""A ranking of upgrades, described."""

import pandas as pd

from railflow.description.elements import Column, Depth, Fact, Table, Wishes, unless_blank
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.description.rank_map import rank_map
from railflow.description.study_rows import StudySummary, list_certainty
from railflow.events.amounts import amount_text, unit_and_period
from railflow.studies.study import Study
from railflow.wording import count


def upgrade_findings(study: Study, names: Names, units: Units, wishes: Wishes) -> StudySummary:
    studied = _named(study, names)
    table = studied.head(len(study.table))
    columns = [
        Column("Rank", table["rank"], form="number"),
        Column("Upgrade", table["stretch"]),
        Column("Length", table["length"], "km", "number"),
        *unless_blank(units.volume_column("More freight runs", table["served_volume"])),
        units.money_column("Saves", table["saving"], "number"),
        Column("How sure", ["proven" if each else "as found" for each in table["proven"]]),
        Column("Links", [", ".join(links) for links in table["links"]], depth=Depth.SHEET),
        Column("Yards", [", ".join(yards) for yards in table["stations"]], depth=Depth.SHEET),
    ]
    note = ""
    if (table["kind"] == "chain").any():
        note = "Places that are joined by + help more together than one at a time."
    sites = count(study.figures["sites"], "stretch or yard", "stretches and yards")
    facts = [
        _best(study, table, units),
        Fact("Studied", sites, ", all that are open and have a capacity"),
        list_certainty(study, "single stretch or yard"),
    ]
    gain = amount_text(study.figures["gain"], unit_and_period(study.network.settings))
    title = "Upgrades, the most helpful first"
    return StudySummary(
        f"Upgrades ranked by the help of a gain of {gain}",
        facts,
        [Table("Upgrades", title, columns, note, main=True, links=table["links"].tolist())],
        map=rank_map(studied, len(table), names, units, gain=True),
    )


def upgrade_labels(study: Study, names: Names, units: Units) -> Column:
    return Column("Upgrade", _named(study, names)["stretch"])


def _named(study: Study, names: Names) -> pd.DataFrame:
    studied = study.table if study.studied is None else study.studied
    is_chain = studied["kind"] == "chain"
    single = iter(names.stretches(studied[~is_chain]))
    texts = [
        " + ".join(names.full_places(row.links, row.stations))
        if row.kind == "chain"
        else next(single)
        for row in studied.itertuples()
    ]
    return studied.assign(stretch=pd.Series(texts, dtype=object))


def _best(study: Study, table: pd.DataFrame, units: Units) -> Fact:
    if table.empty:
        return Fact("Best upgrade", "none found", ": no plan gains from that much more room")
    best = table.iloc[0]
    effects = []
    if best.served_volume > 0:
        effects.append(f"lets {units.freight(best.served_volume)} more run")
    if best.saving > 0:
        effects.append(f"saves {units.money(best.saving, signed=False)}")
    if best.saving < 0:
        effects.append(f"adds {units.money(-best.saving, signed=False)} of cost")
    return Fact("Best upgrade", best.stretch, f", which {' and '.join(effects)}")
