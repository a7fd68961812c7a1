"""A study's figures for each value of a column of the shipments."""

import pandas as pd

from railflow.plans.journeys import AMOUNTS, listed_journeys
from railflow.plans.sums import effect_sums, with_journeys
from railflow.studies.study import Study

CALENDARS = ("calendar", "schedule")  # their rows follow each other; other studies' are choices


def study_sums(study: Study, column: str) -> pd.DataFrame:
    """Over all days of a calendar, or else within each `row` of the study's main table."""
    today = study.network
    effects = study.affected
    if study.kind not in CALENDARS:
        return effect_sums(today, column, effects[effects["row"] < len(study.table)], ["row"])
    periods = _periods(study)
    in_all = effects.drop(columns=["row", "position"]).mul(
        periods.iloc[effects["row"]].array, axis=0
    )
    in_all["position"] = effects["position"]
    sums = effect_sums(today, column, in_all, periods=periods.sum())
    journeys = calendar_journeys(study)
    return sums if journeys is None else with_journeys(today, column, sums, journeys)


def calendar_journeys(study: Study) -> pd.DataFrame | None:
    """The journey table over all days of a calendar; None if no period has a plan."""
    moves = study.tables["moves"]
    if "shipment" not in moves:
        return None
    journeys = listed_journeys(study.network, moves, study.tables["unserved"])
    periods = _periods(study).loc[journeys["period"]]
    journeys[AMOUNTS] = journeys[AMOUNTS].mul(periods.to_numpy(), axis=0)
    return journeys


def _periods(study: Study) -> pd.Series:
    """By the number of each period of a calendar: how many of the network's periods it lasts."""
    return study.table.set_index("period")["days"] / study.network.settings.period_days
