"""`railflow verify`: a stored plan, checked again."""

from pathlib import Path

import click

from railflow.cli.exit_status import FAULTY_PLAN
from railflow.cli.network_options import NetworkSource, network_options
from railflow.cli.one_plan import example_for
from railflow.cli.shared_options import FORCE, JSON, OUT, stacked
from railflow.cli.terminal import example, note, print_json, print_table, say
from railflow.wording import count


@click.command(epilog=example("railflow verify result/plan.json --network my-network"))
@click.argument("plan", type=click.Path(path_type=Path))
@stacked(network_options, JSON, OUT, FORCE)
def verify(plan: Path, source: NetworkSource, as_json: bool, out: Path | None, force: bool) -> None:
    """Recheck a stored or edited plan by arithmetic.

    The network is the one before the events. The exit status is 1 if there is a fault.
    """
    import pandas as pd

    import railflow
    from railflow.plans.stored import read_plan
    from railflow.writing.files import write_folder

    stored = read_plan(plan)
    events = stored.scenario.events
    network = source.open(example_for(events), stored.network_version, events)
    faults = railflow.verify(stored.content, network)
    table = pd.DataFrame({"fault": pd.Series(faults, dtype=str)})
    if out:
        write_folder(out, {"faults.csv": table}, protect=network.sources, overwrite=force)
        note(f"wrote the faults to {out}")
    if as_json:
        print_json({"format_version": 1, "valid": not faults, "faults": faults})
    elif faults:
        say(f"The plan has {count(len(faults), 'fault')}.")
        print_table(table, most=20, more="--out DIR writes them all")
    else:
        say("The plan is valid: its routes, classes, capacities, limits and costs all hold.")
    if faults:
        click.get_current_context().exit(FAULTY_PLAN)
