"""The Swiss works programme as a calendar with its conflicts, timed as a whole process.

    python benchmarks/calendar_swiss.py [--data ../shared/data] [--jobs 2]

The target is under 120 s on two cores, with a total that agrees with the known range.
"""

import argparse
import sys
from pathlib import Path

from harness import RAILFLOW, SHARED, run, verdicts

SECONDS = 120
GAP = 0.02
LEAST = 6_835_144_676
MOST = 6_903_671_340  # the least total is known to lie between these


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=SHARED / "data")
    parser.add_argument("--jobs", default="2")
    arguments = parser.parse_args()
    folder = arguments.data / "switzerland"
    if not folder.is_dir():
        parser.error(f"the reference data is not at {folder}")
    flags = "--network", folder, "--gap", GAP, "--jobs", arguments.jobs, "--json"
    found = run(*RAILFLOW, "run", folder / "works.csv", *flags)
    seconds = found.seconds
    study = found.result

    total = study["objective_total"]
    bound = study["bound_total"]
    print(f"{len(study['works'])} works, {len(study['periods'])} periods, {seconds:.1f} s")
    print(f"total {total:,.0f}, bound {bound:,.0f}; known: {LEAST:,} to {MOST:,}")
    print(f"{len(study['conflicts'])} conflicts, {study['unsettled_overlaps']} overlaps unsettled")
    checks = {
        f"under {SECONDS} s": seconds < SECONDS,
        "total within the known range": LEAST <= total <= MOST,
        "bound not above a known plan": bound <= MOST,
        "no solve failed": not study["failures"],
    }
    return int(not verdicts(checks))


if __name__ == "__main__":
    sys.exit(main())
