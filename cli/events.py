"""`railflow event ...`: one event from flags."""

from pathlib import Path
from typing import Any

import click

from railflow.cli.help_groups import GroupedHelp
from railflow.cli.one_plan import example_for, plan_options, run_plan
from railflow.cli.shared_options import stacked
from railflow.cli.terminal import example

PLACE = stacked(
    click.option(
        "--link",
        multiple=True,
        metavar="LINK",
        help="A link id, or two stations by id or name, as in 2-5. Repeatable.",
    ),
    click.option("--path", metavar="A,B,C", help="Every link on the way over these stations."),
    click.option("--one-way", is_flag=True, help="Only the direction typed."),
)
_DAYS = click.option("--days", metavar="N", help="Also give the total for works of N days.")
_AMOUNT = "AMOUNT|N%"
_GAIN = click.option(
    "--gain",
    required=True,
    metavar=_AMOUNT,
    help='The capacity gained: tons or trains, or with its unit, as in "15 trains/day".',
)
_AREA = click.option(
    "--area", metavar="FILE", help="Every link that meets a polygon of this GIS layer."
)
_YARD = click.option("--station", multiple=True, help="The yard at this station. Repeatable.")


@click.group(epilog=example("railflow event maintenance --link 2-5 --cut 200000"))
def event() -> None:
    """Plan for one event: a cut, a closure, a gain or a new line."""


event.command_class = GroupedHelp


@event.command(
    epilog=example(
        "railflow event maintenance --link 2-5 --cut 200000",
        "railflow event maintenance --link 2-5 --cut 35% --days 25",
        "railflow event maintenance --link 2-5 --hours 6",
    )
)
@PLACE
@_YARD
@_AREA
@click.option(
    "--cut",
    metavar=_AMOUNT,
    help='The capacity lost: tons or trains, or with its unit, as in "15 trains/day".',
)
@click.option(
    "--hours",
    metavar="N",
    help="In place of --cut: closed for N hours a day, or as in 22:00-05:00.",
)
@_DAYS
@plan_options
def maintenance(**given: Any) -> None:
    """A line or a yard loses part of its capacity."""
    if given["cut"] is None and given["hours"] is None:
        raise click.UsageError("Missing option '--cut' or '--hours'.")
    _plan(given)


@event.command(epilog=example("railflow event closure --link 2-5"))
@PLACE
@click.option("--station", multiple=True, help="Close every link at this station. Repeatable.")
@_AREA
@_DAYS
@plan_options
def closure(**given: Any) -> None:
    """Links or stations close."""
    _plan(given)


@event.command(epilog=example("railflow event hsr --link 2-5 --gain 20000000"))
@PLACE
@_GAIN
@_DAYS
@plan_options
def hsr(**given: Any) -> None:
    """Passengers leave for a high-speed line, and freight gets the room."""
    _plan(given)


@event.command(epilog=example("railflow event expansion --link 2-5 --gain 5000000"))
@PLACE
@_YARD
@_GAIN
@_DAYS
@plan_options
def expansion(**given: Any) -> None:
    """A line or a yard gains capacity."""
    _plan(given)


@event.command(
    "new-line",
    epilog=example("railflow event new-line --from 2 --to 5 --length 400 --capacity 5000000"),
)
@click.option("--from", required=True, metavar="STATION", help="Where it starts.")
@click.option("--to", required=True, metavar="STATION", help="Where it ends.")
@click.option("--length", required=True, metavar="KM", help="How long it is.")
@click.option("--capacity", metavar="AMOUNT", help="In tons or trains.  [default: unlimited]")
@click.option("--id", metavar="ID", help="[default: FROM-TO]")
@click.option("--direction", metavar="shared|separate|oneway", help="[default: shared]")
@click.option("--allows", metavar="CLASS|CLASS", help="The classes it admits.  [default: all]")
@click.option("--provides", metavar="NEED|NEED", help="Its equipment.  [default: none]")
@click.option("--limit", multiple=True, metavar="NAME=MOST", help="As axle_load=22.5. Repeatable.")
@click.option("--cost-factor", metavar="N", help="What a km counts in the cost.  [default: 1]")
@click.option("--toll", metavar="MONEY", help="What it charges for a ton.  [default: 0]")
@_DAYS
@plan_options
def new_line(limit: tuple[str, ...], **given: Any) -> None:
    """A new link opens between two stations."""
    for name, _, most in (each.partition("=") for each in limit):
        given[f"max_{name.strip().removeprefix('max_')}"] = most
    _plan(given)


def _plan(given: dict[str, Any]) -> None:
    from railflow.events.kinds import event_from_dict
    from railflow.events.scenario import Scenario
    from railflow.reading.gis.areas import with_area_read

    source = given.pop("source")
    asked = {
        key: given.pop(key) for key in ("options", "output", "require_all", "compare", "explain")
    }
    table = {key: value for key, value in given.items() if value is not None}
    table = with_area_read(table, Path())
    events = (event_from_dict(table | {"kind": click.get_current_context().command.name}),)
    run_plan(source.open(example_for(events), events=events), Scenario("", events), **asked)
