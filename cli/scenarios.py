"""`railflow run` and `railflow schedule`: the commands that take scenarios and works tables."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.exit_status import UNSERVED
from railflow.cli.help_groups import GroupedHelp
from railflow.cli.network_options import NetworkSource
from railflow.cli.one_plan import plan_options, run_plan
from railflow.cli.output import Output
from railflow.cli.scenario_files import open_scenarios
from railflow.cli.shared_options import JOBS, REQUIRE_ALL, SCHEDULER, stacked
from railflow.cli.studies import run_study, study_options
from railflow.cli.terminal import example
from railflow.errors import InputError

if TYPE_CHECKING:
    from railflow.studies.study import Study

_WORKS_OPTIONS = stacked(
    click.option(
        "--skip-unusable",
        is_flag=True,
        help="Leave out, and list, the rows that name no line of the network or no cut.",
    ),
    click.option(
        "--no-conflicts", is_flag=True, help="Do not look for works that cost more together."
    ),
)


@click.command(
    cls=GroupedHelp,
    epilog=example(
        "railflow run spring-maintenance.toml --network north-china-coal",
        "railflow run spring-maintenance.toml high-speed.toml --network north-china-coal",
    ),
)
@click.argument("files", metavar="SCENARIO...", nargs=-1, required=True, type=Path)
@stacked(_WORKS_OPTIONS, plan_options, JOBS, SCHEDULER)
def run(
    files: tuple[Path, ...],
    source: NetworkSource,
    skip_unusable: bool,
    no_conflicts: bool,
    jobs: int | None,
    scheduler: str | None,
    **asked: Any,
) -> None:
    """Plan a scenario file or a works table, or compare several.

    The events of one file are solved as one problem; with dates they form a works calendar. A file
    that is not here is looked for in the network's folder.
    """
    import railflow

    network, scenarios = open_scenarios(files, source, skip_unusable)
    if len(scenarios) == 1 and not scenarios[0].dated:
        run_plan(network, scenarios[0], **asked)
        return
    make: Callable[..., Any]
    arguments = asked["options"] | {"jobs": jobs, "scheduler": scheduler}
    if len(scenarios) == 1:
        kind = "calendar"
        make = railflow.calendar
        arguments |= {"events": scenarios[0], "conflicts": not no_conflicts}
    else:
        kind = "comparison"
        make = railflow.compare
        arguments |= {"scenarios": scenarios}
    output = asked["output"]
    flags = {"--save": output.save, "--explain": asked["explain"], "--compare": asked["compare"]}
    for flag, is_given in flags.items():
        if is_given:
            raise InputError(
                f"a {kind} has many plans, and {flag} needs one. Run one without dates."
            )
    study = run_study(kind, make, network, output, arguments, [each.source for each in scenarios])
    if asked["require_all"]:
        _exit_if_unserved(study)


@click.command(
    cls=GroupedHelp, epilog=example("railflow schedule works.csv --network rhine-valley")
)
@click.argument("file", metavar="WORKS", type=Path)
@_WORKS_OPTIONS
@REQUIRE_ALL
@study_options
def schedule(
    file: Path,
    source: NetworkSource,
    output: Output,
    options: dict[str, Any],
    skip_unusable: bool,
    no_conflicts: bool,
    require_all: bool,
    **given: Any,
) -> None:
    """Choose the dates of works so that they do the least harm.

    Works with days, earliest and latest are moved within their windows, crews and `after`.
    --time-limit is for the whole search, and --out also writes the dated works.csv. Ctrl-C
    gives the best dates so far.
    """
    from railflow.scheduling.schedule import schedule

    network, (scenario,) = open_scenarios([file], source, skip_unusable)
    if output.out and not output.force:
        _check_not_input(output.out / "works.csv", scenario.source or file)
    arguments = options | given | {"events": scenario, "conflicts": not no_conflicts}
    study = run_study("schedule", schedule, network, output, arguments, [scenario.source])
    if require_all:
        _exit_if_unserved(study)


def _check_not_input(written: Path, works: Path) -> None:
    if written.exists() and written.samefile(works):
        raise InputError(
            f"{written} is the input, and the chosen dates would replace it. Name another folder "
            "for --out, or write there all the same with --force."
        )


def _exit_if_unserved(study: "Study") -> None:
    if (study.table["unserved_volume"] != 0).any():
        click.get_current_context().exit(UNSERVED)
