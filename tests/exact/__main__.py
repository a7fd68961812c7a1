import argparse
import traceback

from exact.properties import check
from exact.random_cases import FEATURES, random_case

parser = argparse.ArgumentParser("python -m exact", description="Check the seeds FIRST to END - 1.")
parser.add_argument("first", type=int)
parser.add_argument("end", type=int, nargs="?", help="without it, one seed is shown in full")
parser.add_argument("--without", nargs="*", default=[], choices=FEATURES, metavar="FEATURE")
parser.add_argument("--needing", nargs="*", choices=FEATURES, help="skip cases with none of these")
parser.add_argument("--in-full-only", action="store_true", help="skip greedy and time_limit=0")
arguments = parser.parse_args()

if arguments.end is None:
    from exact.handover import events_of, network_of

    case = random_case(arguments.first, arguments.without)
    network = network_of(case)
    for table in (network.stations, network.links, network.shipments, network.turns):
        print(table.to_csv(index=False))
    print(network.settings, case.options, *(e.to_dict() for e in events_of(case)))
    check(case)
    raise SystemExit

failed = 0
tried = 0
for seed in range(arguments.first, arguments.end):
    case = random_case(seed, arguments.without)
    if arguments.needing and case.features.isdisjoint(arguments.needing):
        continue
    tried += 1
    try:
        check(case, not arguments.in_full_only)
    except Exception as error:
        failed += 1
        where = traceback.extract_tb(error.__traceback__)[-1]
        notes = " ".join(getattr(error, "__notes__", []))
        print(f"seed {seed}: {where.name}:{where.lineno} {error!r:.400} {notes}", flush=True)
print(f"{failed} of {tried} cases failed")
raise SystemExit(bool(failed))
