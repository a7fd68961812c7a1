"""A plan, described."""

from railflow.description.assumptions import assumptions, default_cost
from railflow.description.description import Description
from railflow.description.elements import Wishes
from railflow.description.event_words import plan_heading
from railflow.description.fair_shares import fair_tables
from railflow.description.names import Names
from railflow.description.plan_facts import plan_facts
from railflow.description.plan_map import plan_map
from railflow.description.plan_tables import plan_tables
from railflow.description.quantities import Units
from railflow.plans.plan import Plan


def describe_plan(plan: Plan, wishes: Wishes) -> Description:
    """The headlines, tables, assumptions and map of one plan."""
    settings = plan.network.settings
    names = Names(plan.network)
    units = Units.of(settings, dated=plan.days is not None)
    title, events = plan_heading(names, plan.name, plan.events)
    picture = plan_map(plan, names, units)
    return Description(
        title,
        settings.name,
        plan_facts(plan, units, wishes) + default_cost(plan.before, plan.options),
        fair_tables(plan.fair, names, units) + plan_tables(plan, names, units, wishes, picture),
        assumptions(plan.before, plan.options, plan.notices, [plan.scenario.source]),
        events=events,
        map=picture,
    )
