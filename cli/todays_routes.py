"""`railflow paths` and `railflow assign`: the network as it is today."""

from typing import Any

import click

from railflow.cli.help_groups import GroupedHelp
from railflow.cli.network_options import NetworkSource, network_options
from railflow.cli.notices import tell
from railflow.cli.output import Output, output_options
from railflow.cli.progress import solve_progress
from railflow.cli.shared_options import (
    COST,
    GAP,
    JSON,
    LOT,
    PATIENCE,
    SEED,
    TIME_LIMIT,
    VERBOSE,
    stacked,
)
from railflow.cli.terminal import example, note, print_json, say

DEFAULT = "paper-maintenance"


def _limits(ctx: click.Context, param: click.Parameter, typed: tuple[str, ...]) -> dict[str, float]:
    limits = {}
    for each in typed:
        name, _, value = each.partition("=")
        try:
            limits[name.strip()] = float(value)
        except ValueError:
            raise click.BadParameter(
                f"{each!r} is not NAME=FIGURE, such as axle_load=22.5."
            ) from None
    return limits


@click.command(cls=GroupedHelp, epilog=example("railflow paths 1 6 -k 3"))
@click.argument("origin")
@click.argument("destination")
@click.option("-k", type=click.IntRange(min=1), default=3, show_default=True, help="How many.")
@click.option("--class", "kind", default="", help="Only links that admit this class.")
@click.option("--needs", default="", metavar="A|B", help="Only links that provide all of these.")
@click.option(
    "--limit",
    "limits",
    multiple=True,
    metavar="NAME=FIGURE",
    callback=_limits,
    help="Only links that allow this much, such as axle_load=22.5. Repeatable.",
)
@stacked(network_options, TIME_LIMIT, JSON)
def paths(
    origin: str, destination: str, source: NetworkSource, as_json: bool, **asked: Any
) -> None:
    """Show the shortest routes between two stations."""
    import railflow
    from railflow.cli.description_text import print_described_table
    from railflow.description.of_paths import paths_table
    from railflow.plans.tables import records

    network = source.open(DEFAULT)
    found = railflow.paths(network, origin, destination, **asked)
    if stopped := found.attrs.get("stopped"):
        note(f"notice: the time limit was reached after {len(found):,} of {asked['k']:,} routes")
    if found["bottleneck"].any() and not network.running.all():
        note(
            "notice: shipments that state no route are not taken off the spare capacity. "
            "`railflow assign --save DIR` gives them routes"
        )
    if as_json:
        print_json({"format_version": 1, "paths": records(found), "stopped": stopped})
    elif found.empty:
        freight = " for this freight" if asked["kind"] or asked["needs"] or asked["limits"] else ""
        say(f"No open route leads from {origin} to {destination}{freight}.")
    else:
        print_described_table(paths_table(network, found), len(found))


@click.command(
    cls=GroupedHelp, epilog=example("railflow assign --network paper-maintenance --out today")
)
@stacked(
    network_options, COST, TIME_LIMIT, GAP, PATIENCE, SEED, VERBOSE, LOT, output_options(save=True)
)
def assign(source: NetworkSource, output: Output, **given: Any) -> None:
    """Show today's routing and link loads.

    Shipments that state no route are placed at least cost in the capacity that is left.
    """
    from railflow.plans.today import place
    from railflow.solver.options import Options
    from railflow.solver.watch import Watch

    options = Options(**given)
    network = source.open(DEFAULT)
    output.check(network, "today")
    with solve_progress(network.settings.volume_unit) as progress:
        watch = Watch(options.seconds, progress)
        with watch.catching_interrupt():
            today = place(network, options, watch)
    tell(today.notices)
    output.deliver(today)
