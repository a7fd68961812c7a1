"""What every planning command does: load, plan, write, print."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.exit_status import UNSERVED
from railflow.cli.network_options import network_options
from railflow.cli.notices import tell
from railflow.cli.output import Output, output_options
from railflow.cli.progress import solve_progress
from railflow.cli.shared_options import REQUIRE_ALL, solve_options, stacked

if TYPE_CHECKING:
    from railflow.events.kinds import Event
    from railflow.events.scenario import Scenario
    from railflow.model.network import Network

plan_options = stacked(
    network_options,
    solve_options,
    REQUIRE_ALL,
    click.option("--compare", is_flag=True, help="Add what a rule of thumb would cost."),
    click.option(
        "--explain",
        multiple=True,
        metavar="SHIPMENT",
        help="Say why it moved, stayed or was dropped. Repeatable.",
    ),
    output_options(save=True),
)


def example_for(events: Iterable["Event"]) -> str:
    """The bundled network that serves these events when none is named."""
    cuts = any(event.kind in ("maintenance", "closure") for event in events)
    return "paper-maintenance" if cuts else "paper-hsr"


def run_plan(
    network: "Network",
    scenario: "Scenario",
    *,
    options: dict[str, Any],
    output: Output,
    require_all: bool,
    compare: bool,
    explain: tuple[str, ...],
) -> None:
    """Check what is asked for before the solve, then plan and deliver."""
    from railflow.plans import explain as reasons
    from railflow.plans.divert import divert

    output.check(network, "plan", [scenario.source])
    for shipment in explain:
        reasons.find_shipment(network, shipment)
    with solve_progress(network.settings.volume_unit) as progress:
        plan = divert(network, scenario, progress=progress, **options)
    tell(plan.notices)

    explanations = tuple(reasons.explain(plan, shipment) for shipment in explain)
    output.deliver(plan, explanations=explanations, compare=compare)
    if require_all and plan.unserved_volume:
        click.get_current_context().exit(UNSERVED)
