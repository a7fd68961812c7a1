"""Fair shares in words: what each group loses, whether that is proven, and what it costs."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from railflow.description.elements import Column, Depth, Fact, Table
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.plans.fair_shares import FairnessPrice, FairShares
from railflow.studies.fair_rows import over_all_days
from railflow.studies.study import Study
from railflow.wording import count, figure, percent, rounded

BLANK = "(blank)"
TRAFFIC = "Traffic is the freight that runs today and may move."


def fair_facts(fair: FairShares | None, units: Units, when: str = "") -> list[Fact]:
    """The headlines of one plan's shares; none where it does not share its losses."""
    if fair is None:
        return []
    shares = [group.share for group in fair.groups]
    if not any(shares):
        rest = f", as no {fair.column} loses freight"
        facts = [Fact("Fair shares", "nothing to share", rest)]
    else:
        rest = f" of traffic lost, by {fair.column}. {_how_sure(fair.gap)}{when}"
        facts = [Fact("Fair shares", _span(min(shares), max(shares)), rest)]
    return [*facts, price_fact(fair.price, units)]


def price_fact(price: FairnessPrice, units: Units) -> Fact:
    """The further freight that is lost, and the further money."""
    label = "Price of fairness"
    against = "the plan without fair shares" if price.proven else "the best plan found without them"
    costs_differ = rounded(price.total_change) != "0"
    if figure(price.unserved_volume) != "0":
        rest = " of lost freight"
        if costs_differ:
            rest += f" and {units.money(price.total_change)} of cost"
        fact = units.freight_fact(label, price.unserved_volume, f"{rest}, against {against}")
        return replace(fact, value=units.bare.freight(price.unserved_volume, signed=True))
    if costs_differ:
        return units.money_fact(label, price.total_change, f", against {against}")
    return Fact(label, "none", f", against {against}")


def fair_tables(fair: FairShares | None, names: Names, units: Units) -> list[Table]:
    """Each group's traffic, loss and share in one plan."""
    if fair is None or not fair.groups:
        return []
    columns = _group_columns(fair.column, fair.table, names, units)
    return [Table("Fair shares", f"Fair shares by {fair.column}", columns, TRAFFIC, urgent=True)]


def study_fair_facts(study: Study, units: Units) -> list[Fact]:
    """A calendar's shares over all its days; for other studies, how sure those of the rows are."""
    if total := over_all_days(study):
        return fair_facts(total, units.in_all, " in any one period")
    plans = [fair for fair in study.fair if fair]
    if not plans:
        return []
    unproven = sum(not fair.proven for fair in plans)
    sure = "All are proven the fairest"
    if unproven:
        sure = f"Those of {count(unproven, 'plan')} are not proven the fairest"
    return [Fact("Fair shares", f"by {plans[0].column}", f", in each plan. {sure}")]


def study_fair_tables(study: Study, labels: Column, names: Names, units: Units) -> list[Table]:
    """The shares and the price of fairness of each row, which the `labels` name."""
    plans = {row: fair for row, fair in enumerate(study.fair) if fair}
    if not plans:
        return []
    column = next(iter(plans.values())).column
    total = over_all_days(study)
    depth = Depth.PAGE if total else Depth.SCREEN

    def labelled(rows: Iterable[int]) -> Column:
        return Column(labels.name, [labels.cells[row] for row in rows], labels.unit, labels.form)

    groups = study.tables["fair_shares"]
    groups = groups[groups.groupby("row")["lost"].transform("sum") > 0]
    of_groups = [labelled(groups["row"]), *_group_columns(column, groups, names, units)]
    prices = [fair.price for fair in plans.values()]
    of_prices = [
        labelled(plans),
        units.volume_column("More lost", [price.unserved_volume for price in prices]),
        units.money_column("More cost", [price.total_change for price in prices]),
        Column("Shares", ["proven" if fair.proven else "not proven" for fair in plans.values()]),
    ]
    title = f"Fair shares by {column}, in each plan that loses freight"
    against = "Price of fairness, against each plan without fair shares"
    return [
        *fair_tables(total, names, units.in_all),
        Table("Shares of each plan", title, of_groups, TRAFFIC, depth),
        Table("Price of fairness", against, of_prices, depth=depth),
    ]


def _group_columns(column: str, groups: pd.DataFrame, names: Names, units: Units) -> list[Column]:
    values = groups["value"]
    if column in ("origin", "destination"):
        values = values.map(names.station)
    return [
        Column(column, values.replace("", BLANK)),
        units.capacity_column("Traffic", groups["traffic"]),
        units.capacity_column("Lost", groups["lost"]),
        Column("Share lost", groups["share"], form="share", main=True),
    ]


def _span(least: float, most: float) -> str:
    low = f"{least:.1%}"
    high = f"{most:.1%}"
    return low if low == high else f"{low} to {high}"


def _how_sure(gap: float) -> str:
    if not gap:
        return "No plan is fairer"
    return (
        "These shares are not proven the fairest: the sum of lost² / traffic may be up to "
        f"{percent(gap)} lower"
    )
