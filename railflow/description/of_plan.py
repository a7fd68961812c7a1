"""A plan, described."""

from railflow.description.assumptions import assumptions, default_cost
from railflow.description.description import Description
from railflow.description.elements import Wishes
from railflow.description.event_words import event_text
from railflow.description.fair_shares import fair_tables
from railflow.description.names import Names
from railflow.description.plan_facts import plan_facts
from railflow.description.plan_map import plan_map
from railflow.description.plan_tables import plan_tables
from railflow.description.quantities import Units
from railflow.plans.plan import Plan
from railflow.wording import capitalised, count


def describe_plan(plan: Plan, wishes: Wishes) -> Description:
    """The headlines, tables, assumptions and map of one plan."""
    settings = plan.network.settings
    names = Names(plan.network)
    units = Units.of(settings, dated=plan.days is not None)
    events = [capitalised(event_text(names, event)) for event in plan.events]
    title = plan.name or (events[0] if events else "No event")
    if not plan.name and len(events) > 1:
        title += f", and {count(len(events) - 1, 'more event')}"
    picture = plan_map(plan, names, units)
    return Description(
        title,
        settings.name,
        plan_facts(plan, units, wishes) + default_cost(plan.before, plan.options),
        fair_tables(plan.fair, names, units) + plan_tables(plan, names, units, wishes, picture),
        assumptions(plan.before, plan.options, plan.notices, [plan.scenario.source]),
        events=[] if events == [title] else events,
        map=picture,
    )
