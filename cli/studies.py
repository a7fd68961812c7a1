"""`railflow rank` and `railflow sweep`, and what all study commands do."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from railflow.cli.events import PLACE
from railflow.cli.exit_status import INTERRUPTED
from railflow.cli.help_groups import GroupedHelp
from railflow.cli.network_options import NetworkSource, network_options
from railflow.cli.notices import tell
from railflow.cli.output import Output, output_options
from railflow.cli.progress import status_line
from railflow.cli.scenario_files import open_scenarios
from railflow.cli.shared_options import JOBS, SCHEDULER, solve_options, stacked
from railflow.cli.terminal import example, note
from railflow.errors import InputError

if TYPE_CHECKING:
    from railflow.events.scenario import Scenario
    from railflow.model.network import Network
    from railflow.studies.study import Study

study_options = stacked(network_options, solve_options, JOBS, SCHEDULER, output_options())
DURING = click.option(
    "--during",
    type=Path,
    metavar="SCENARIO",
    help="Study the network as the plan for this scenario leaves it.",
)


@click.command(
    cls=GroupedHelp,
    epilog=example(
        "railflow rank --network rhine-valley --top 5",
        "railflow rank --network rhine-valley --during rastatt --gain 2",
    ),
)
@click.option("--cut", metavar="AMOUNT|N%", help="What each stretch loses.  [default: 100%]")
@click.option("--gain", metavar="AMOUNT|N%", help="In place of --cut: what each place gains.")
@DURING
@click.option("--top", type=int, metavar="N", help="List the first N.  [default: 20]")
@click.option(
    "--complete",
    is_flag=True,
    help="Plan for every stretch, also where bounds show that it is not among the first.",
)
@study_options
def rank(
    source: NetworkSource,
    output: Output,
    options: dict[str, Any],
    during: Path | None,
    **given: Any,
) -> None:
    """List the stretches whose cut does most harm, or the upgrades that help most."""
    from railflow.studies.ranking.rank import rank

    if given["cut"] and given["gain"]:
        raise InputError("a ranking is of cuts or of gains, not of both. Give --cut or --gain.")
    network, scenario = _open(source, during, given["gain"])
    arguments = options | given | {"cut": given["cut"] or "100%", "during": scenario}
    run_study("rank", rank, network, output, arguments, [scenario.source if scenario else None])


@click.command(cls=GroupedHelp, epilog=example("railflow sweep --link 2-5 --cut 0:280000:20000"))
@PLACE
@click.option("--station", multiple=True, help="The yard at this station. Repeatable.")
@click.option("--cut", metavar="FIRST:LAST:STEP", help="In tons or trains, or all in per cent.")
@click.option("--gain", metavar="FIRST:LAST:STEP", help="In place of --cut.")
@DURING
@study_options
def sweep(
    source: NetworkSource,
    output: Output,
    options: dict[str, Any],
    during: Path | None,
    **given: Any,
) -> None:
    """Show cost against the size of a cut or a gain."""
    from railflow.studies.sweep import sweep

    network, scenario = _open(source, during, given["gain"])
    arguments = options | given | {"path": given["path"] or (), "during": scenario}
    run_study("sweep", sweep, network, output, arguments, [scenario.source if scenario else None])


def _open(
    source: NetworkSource, during: Path | None, gain: str | None
) -> tuple["Network", "Scenario | None"]:
    if during is None:
        return source.open("paper-hsr" if gain else "paper-maintenance"), None
    network, (scenario,) = open_scenarios([during], source)
    return network, scenario


def run_study(
    kind: str,
    make: Callable[..., "Study"],
    network: "Network",
    output: Output,
    arguments: dict[str, Any],
    inputs: Iterable[Path | None] = (),
) -> "Study":
    from railflow.studies import journal

    output.check(network, kind, inputs)
    try:
        with status_line() as show:
            stages = ["starting"]

            def begin(stage: str) -> None:
                stages.append(stage)
                show(stage)

            show(stages[-1])
            study = make(
                network,
                resume=output.out,
                progress=lambda done, total: show(f"{stages[-1]}: {done:,} of {total:,} solved"),
                stage=begin,
                **arguments,
            )
    except KeyboardInterrupt:
        _exit_interrupted(output)
    tell(study.notices)
    failures = study.tables["failures"]
    for solve, error in failures.itertuples(index=False):
        note(f"warning: {solve} failed: {error}")
    output.deliver(study, most=arguments.get("top") or (20 if kind == "rank" else 100))
    if study.figures["interrupted"]:
        _exit_interrupted(output)
    # A schedule that the clock ended goes on from its solves when it is run again.
    finished = failures.empty and study.figures.get("stopped") != "time limit"
    if output.out and finished:
        (output.out / journal.NAME).unlink(missing_ok=True)
    return study


def _exit_interrupted(output: Output) -> NoReturn:
    advice = "the same command resumes it" if output.out else "with --out it could resume"
    note(f"The study was interrupted; {advice}.")
    click.get_current_context().exit(INTERRUPTED)
