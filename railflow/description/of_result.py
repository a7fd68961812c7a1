"""From any result to its description."""

import pandas as pd

from railflow.description.description import Description
from railflow.description.elements import Wishes
from railflow.description.of_plan import describe_plan
from railflow.description.of_study import describe_study
from railflow.description.of_today import describe_network, describe_today, today_by
from railflow.description.study_sums import study_sums
from railflow.model.network import Network
from railflow.plans.plan import Plan
from railflow.plans.sums import plan_sums
from railflow.plans.today import Today
from railflow.studies.study import Study

Result = Plan | Study | Today
NO_WISHES = Wishes()


def describe(result: Result | Network, wishes: Wishes = NO_WISHES) -> Description:
    match result:
        case Plan():
            return describe_plan(result, wishes)
        case Study():
            return describe_study(result, wishes)
        case Today():
            return describe_today(result, wishes)
    return describe_network(result)


def sums_by(result: Result, column: str) -> pd.DataFrame:
    """The figures for each value of a column of the shipments, under their JSON keys."""
    if isinstance(result, Plan):
        return plan_sums(result, column)
    return study_sums(result, column) if isinstance(result, Study) else today_by(result, column)
