"""From any result to its description."""

from dataclasses import replace

import pandas as pd

from railflow.description.description import Description
from railflow.description.elements import Wishes
from railflow.description.of_input import stuck_fact
from railflow.description.of_plan import describe_plan
from railflow.description.of_study import describe_study
from railflow.description.of_today import describe_network, describe_today, today_by
from railflow.description.study_sums import study_sums
from railflow.model.network import Network
from railflow.plans.plan import Plan
from railflow.plans.sums import plan_sums
from railflow.plans.today import Today
from railflow.routing.stuck_freight import stuck_freight
from railflow.studies.study import Study

Result = Plan | Study | Today
NO_WISHES = Wishes()


def describe(result: Result | Network, wishes: Wishes = NO_WISHES) -> Description:
    """The description of any result. Doubts about its input come before all else."""
    match result:
        case Plan():
            description = describe_plan(result, wishes)
            doubts = [notice for notice in result.notices if notice.code == "stuck-freight"]
        case Study():
            description = describe_study(result, wishes)
            doubts = stuck_freight(result.network)
        case Today():
            description = describe_today(result, wishes)
            doubts = [notice for notice in result.notices if notice.code == "stuck-freight"]
        case _:
            return describe_network(result)
    return replace(description, facts=[*map(stuck_fact, doubts), *description.facts])


def sums_by(result: Result, column: str) -> pd.DataFrame:
    """The figures for each value of a column of the shipments, under their JSON keys."""
    if isinstance(result, Plan):
        return plan_sums(result, column)
    return study_sums(result, column) if isinstance(result, Study) else today_by(result, column)
