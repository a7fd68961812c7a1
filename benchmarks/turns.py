"""What turns cost: the German cases with `--turns angles` and without, as whole commands."""

import argparse
from pathlib import Path

from harness import RAILFLOW, Run, figure, row, run, table, verdicts

MOST_RATIO = 1.5


def cell(measured: Run) -> str:
    return f"{measured}, gap {figure(measured.result.get('cost_gap'), '.3%')}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path, help="a folder that make_cases.py wrote")
    parser.add_argument("scenarios", nargs="*", help="by default, all in that folder")
    parser.add_argument("--release", help="the command of an earlier railflow, run without turns")
    arguments = parser.parse_args()
    folder = arguments.network
    names = arguments.scenarios or sorted(
        {path.stem for path in folder.glob("*.toml")} - {"network"}
    )

    table("Scenario", "Earlier release", "Without turns", "With turns", "Ratio")
    plain_seconds = 0.0
    turning_seconds = 0.0
    for name in names:
        words = "run", folder / f"{name}.toml", "--network", folder, "--json"
        earlier = cell(run(arguments.release, *words)) if arguments.release else ""
        plain = run(*RAILFLOW, *words)
        turning = run(*RAILFLOW, *words, "--turns", "angles")
        row(name, earlier, cell(plain), cell(turning), f"{turning.seconds / plain.seconds:.2f}")
        plain_seconds += plain.seconds
        turning_seconds += turning.seconds
    ratio = turning_seconds / plain_seconds
    verdicts({f"at most {MOST_RATIO} times as long in all: {ratio:.2f}": ratio <= MOST_RATIO})


if __name__ == "__main__":
    main()
