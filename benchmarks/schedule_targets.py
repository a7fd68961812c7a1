"""`railflow schedule` on the two reference programmes, each timed as a whole process.

    python benchmarks/schedule_targets.py [outages] [swiss] [--time-limit 300] [--jobs 2]

The outages must come within 2% of their least loss, and the Swiss works, each free to slip by 60
days, must give a saving and a bound within 10%.
Both must be on time, and under 2 GB with all their workers.
"""

import argparse
import csv
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from harness import RAILFLOW, SHARED, run, verdicts

LEAST_LOSS = 13_849  # tons, if any shipment may move
SWISS_MOST = 6_903_671_340  # a known total of the published dates
SLIP, MOST_MEGABYTES = 60, 2000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=["outages", "swiss"])
    parser.add_argument("--data", type=Path, default=SHARED / "data")
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--jobs", default="2")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        parser.error(f"the reference data is not at {arguments.data}")
    flags, all_met = ["--time-limit", str(arguments.time_limit), "--jobs", arguments.jobs], True
    for case in arguments.cases:
        folder = arguments.data / {"outages": "outages", "swiss": "switzerland"}[case]
        with tempfile.TemporaryDirectory() as scratch:
            works = folder / "works.csv"
            if case == "swiss":
                works = free_to_slip(works, Path(scratch, "works.csv"))
            found = run(*RAILFLOW, "schedule", works, "--network", folder, *flags, "--json")
        study, seconds, megabytes = found.result, found.seconds, found.megabytes
        total, bound = study["objective_total"], study["bound"]
        print(f"{case}: {seconds:.0f} s, {megabytes:,.0f} MB, {study['works_moved']} works moved")
        print(f"  earliest {study['earliest_objective_total']:,.0f}, chosen {total:,.0f}")
        print(f"  saving {study['saving']:,.0f}, of which proven {study['proven_saving']:,.0f}")
        print(f"  bound {bound:,.0f}, gap {study['gap']:.2%}")
        checks = {
            "on time": seconds <= arguments.time_limit,
            f"under {MOST_MEGABYTES:,} MB": megabytes < MOST_MEGABYTES,
            "a saving": study["saving"] > 0,
            "no solve failed": not study["failures"],
        }
        if case == "outages":
            checks["within 2% of the least loss"] = total <= 1.02 * LEAST_LOSS
        else:
            checks["bound within 10%"] = study["gap"] <= 0.1
            checks["bound not above a known plan"] = bound <= SWISS_MOST
        all_met &= verdicts(checks)
    return int(not all_met)


def free_to_slip(source: Path, target: Path) -> Path:
    with source.open(encoding="utf-8", newline="") as file:
        rows: list[dict[str, Any]] = [*csv.DictReader(file)]
    for row in rows:
        start, end = (date.fromisoformat(row.pop(key)) for key in ("start", "end"))
        row |= {"days": (end - start).days + 1, "earliest": start, "latest": end + timedelta(SLIP)}
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0]])
        writer.writeheader()
        writer.writerows(rows)
    return target


if __name__ == "__main__":
    sys.exit(main())
