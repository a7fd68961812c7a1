"""The fair shares of a study: those of each row's plan, and for a calendar their sum."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from railflow.model.notice import Notice
from railflow.plans.fair_shares import FairShares
from railflow.studies.study import Study
from railflow.wording import count


def with_fair_shares(study: Study, of_row: Sequence[FairShares | None], column: str) -> Study:
    """The study with the shares of each row of its main table; None where a solve failed."""
    study = replace(study, fair=tuple(of_row))
    unproven = sum(not fair.proven for fair in of_row if fair)
    figures: dict[str, Any] = {"column": column, "proven": all(of_row) and not unproven}
    if total := over_all_days(study):
        figures = total.to_dict()

    tables = dict(study.tables)
    failures = tables.pop("failures")
    tables |= {"fair_shares": _group_table(study), "failures": failures}
    notices = study.notices
    if unproven:
        text = (
            f"the shares of {count(unproven, 'plan')} are not proven the fairest, and the "
            "bounds and findings hold for the shares that were found"
        )
        notices += (Notice(text, code="shares-unproven"),)
    return replace(study, tables=tables, figures=study.figures | {"fair": figures}, notices=notices)


def over_all_days(study: Study) -> FairShares | None:
    """For a calendar whose periods all have a plan: traffic, losses and price in all."""
    shares = [fair for fair in study.fair if fair]
    if study.kind != "calendar" or not shares or len(shares) < len(study.fair):
        return None
    periods = study.table["days"] / study.network.settings.period_days
    return FairShares.added_up(shares, periods.tolist())


def _group_table(study: Study) -> pd.DataFrame:
    """A row for each group of each plan, led by its `row` in the main table and that row's name."""
    records = [
        {"row": row} | group
        for row, fair in enumerate(study.fair)
        if fair
        for group in fair.to_dict()["groups"]
    ]
    table = pd.DataFrame(records, columns=["row", "value", "traffic", "lost", "share"])
    names = study.table.iloc[:, 0]
    table.insert(1, str(names.name), names.to_numpy()[table["row"].to_numpy(int)])
    return table
