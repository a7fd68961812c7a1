"""A study of the network as a scenario leaves it: during works, say, or after a flood."""

from dataclasses import dataclass, replace
from typing import Any

from railflow.events.scenario import Events, as_scenario
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.plans.divert import divert
from railflow.plans.plan import Plan
from railflow.solver.options import PlanKeywords
from railflow.studies.batch import StudyKeywords
from railflow.studies.study import Study


@dataclass(frozen=True)
class Backdrop:
    """The network that a study takes for today's, and the plan that made it, if any."""

    network: Network
    plan: Plan | None = None

    @classmethod
    def of(cls, network: Network, during: Events | None, options: StudyKeywords) -> "Backdrop":
        """Plan for the events, under the options of the study's own solves."""
        if during is None:
            return cls(network)
        given: dict[str, Any] = dict(options)
        for_plan = {name: given[name] for name in PlanKeywords.__annotations__ if name in given}
        plan = divert(network, as_scenario(during), stop=given.get("stop"), **for_plan)
        if plan.interrupted:
            raise KeyboardInterrupt
        return cls(plan.network, plan)

    def noted_in(self, study: Study) -> Study:
        """The study with the events and the figures of the plan that it starts from."""
        if self.plan is None:
            return study
        plan = self.plan
        during = {"name": plan.name, "events": [event.to_dict() for event in plan.events]}
        notices = [*plan.notices, *study.notices]
        if plan.status != "optimal":
            text = (
                "the study starts from a plan that is not proven the best, so part of what it "
                "finds may be that plan's doing"
            )
            notices.append(Notice(text, code="during-unproven"))
        return replace(
            study,
            figures=study.figures | {"during": during | plan.figures},
            notices=tuple(dict.fromkeys(notices)),
            during=plan.scenario,
        )
