"""Rankings of national networks, timed as whole processes.

    python benchmarks/ranking.py NETWORK... [--release COMMAND] [--complete]

`--complete` also plans for every stretch, and tells how many of the true top 20 each list has.
"""

import argparse
import shlex
from pathlib import Path

from harness import RAILFLOW, row, run, table

TOP = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("networks", nargs="+", type=Path)
    parser.add_argument("--release", type=shlex.split, help="an earlier railflow to run beside it")
    parser.add_argument("--complete", action="store_true")
    arguments = parser.parse_args()
    commands = {"today": RAILFLOW}
    if arguments.release:
        commands["release"] = arguments.release

    table("Network", "railflow", "Stretches", "Planned", "Seconds", "Settled", "Of the true top")
    for network in arguments.networks:
        flags = "rank", "--network", network, "--top", TOP, "--json"
        true_top = set()
        if arguments.complete:
            true_top = _ids(run(*RAILFLOW, *flags, "--complete").result)
        for name, command in commands.items():
            found = run(*command, *flags)
            study = found.result
            row(
                network.name,
                name,
                study["stretches"],
                study["stretches_cut"],
                f"{found.seconds:.0f}",
                study.get("top_settled", ""),
                len(true_top & _ids(study)) if true_top else "",
            )


def _ids(study: dict) -> set[str]:
    return {stretch["id"] for stretch in study["links"]}


if __name__ == "__main__":
    main()
