"""What each release is asked to store and to print."""

from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
YARD = "--network inputs/yard"
OWN = "--network WRITTEN/networks/own"

# What the release stored, in the order in which it must be made.
NETWORKS = {
    "own": "init {} --from inputs/own",
    "later": "init {} --from inputs/later",
    "placed": f"assign {YARD} --save {{}}",
    "after": f"run inputs/mixed.toml {YARD} --save {{}}",
    "stranded": f"run inputs/closed.toml {YARD} --save {{}}",
}
PLANS = {
    "spur": "event expansion --link Pit-Siding --gain 1 --network inputs/spur",
    "firm-dropped": f"event closure --link main --days 4 {YARD}",
    "mixed": f"run inputs/mixed.toml {YARD}",
    "greedy": f"event maintenance --link main --cut 100 --method greedy --cost distance {YARD}",
    "limits": "event maintenance --link main --cut 100 --scope network --max-moves 1 "
    f"--move-cost 5 --max-detour 2 {YARD}",
    "restored": "event expansion --link main --gain 500 --network WRITTEN/networks/stranded",
    "own-columns": f"event maintenance --link A-B --cut 40 {OWN}",
    # Folders that state no version, and have columns to which later releases give a meaning.
    "unversioned": "event maintenance --link A-B --cut 40 --network inputs/own",
    "unversioned-turns": "event closure --link A-B --network inputs/later",
}

# Each of these is run with --json, and with --out where it has that flag.
COMMANDS = [
    f"event maintenance --link main --cut 200 --days 3 --compare --explain coal {YARD}",
    f"event closure --station C {YARD}",
    f"event hsr --link main --gain 10 {YARD}",
    f"event expansion --path A,C,B --gain 10% {YARD}",
    f"event new-line --from A --to D --length 90 --capacity 75 {YARD}",
    f"run inputs/mixed.toml {YARD}",
    f"run inputs/dated.toml --jobs 1 {YARD}",
    f"run inputs/mixed.toml inputs/closed.toml --jobs 1 {YARD}",
    f"verify WRITTEN/plans/mixed.json {YARD}",
    f"rank --jobs 1 {OWN}",
    f"rank --top 1 --cut 50% --jobs 1 {YARD}",
    f"sweep --link main --cut 0:300:150 --jobs 1 {YARD}",
    f"sweep --link main --gain 0:50:50 --jobs 1 {YARD}",
    f"paths A B {YARD}",
    f"assign {YARD}",
    "assign --network WRITTEN/networks/stranded",
    "validate inputs/yard",
    "validate inputs/absent",
    "reproduce",
]

# The keywords that the release took as **options or **settings.
OPTIONS = "cost method scope time_limit gap max_moves move_cost max_detour"
STUDY_OPTIONS = f"{OPTIONS} jobs scheduler resume progress"
SETTINGS = "name description currency period unit_cost speed unserved_cost columns decimal"
HIDDEN = {
    "divert": OPTIONS,
    **dict.fromkeys(["rank", "sweep", "compare", "calendar"], STUDY_OPTIONS),
    **dict.fromkeys(["from_frames", "from_graph"], SETTINGS),
}
RESULTS = ("InputError", "Network", "Plan", "Study")  # made by railflow, not by its users

STUDY = "kind table tables figures network options notices to_dict"
ATTRIBUTES = {
    "network": "stations links shipments loads graph settings notices",
    "settings": "name currency period unit_cost speed unserved_cost",
    "plan": "objective bound gap status stopped interrupted cost_change days cost_change_total "
    "moved_volume unserved_volume unserved_volume_before greedy_objective moves unserved links "
    "bottlenecks before network name events options notices to_dict plot",
    "options": OPTIONS,
    "progress": "phase objective bound gap seconds",
    "scenario": "name events dated",
    "explanation": "shipment outcome reason routes to_dict",
    "packing": "counts value weight bound gap status",
    **dict.fromkeys(["rank", "sweep", "compare", "calendar"], STUDY),
}


# What the second release added.
TRAINS = "--lot train --network inputs/trains"
NETWORKS_IN_TRAINS = {
    "trains": "init {} --from inputs/trains",
    "split": f"event closure --link main {TRAINS} --save {{}}",
}
PLANS_IN_TRAINS = {
    "lots": f"event closure --link main {TRAINS}",
    "hours": f"event maintenance --link main --hours 6 --scope network {TRAINS}",
    "yard": "event maintenance --station C --cut 2 --lot train --network WRITTEN/networks/split",
    "own-speeds": "event closure --link A-B --network WRITTEN/networks/later",
}
COMMANDS_IN_TRAINS = [
    f"event closure --link main --by customer --explain ore {TRAINS}",
    f"run inputs/works.csv --jobs 1 {TRAINS}",
    f"schedule inputs/works.csv --jobs 1 {TRAINS}",
    f"sweep --station C --gain 0:2:2 --jobs 1 {TRAINS}",
    "validate inputs/trains",
]
ATTRIBUTES_WITH_PROOFS = ATTRIBUTES | {
    "plan": ATTRIBUTES["plan"] + " stations cut_off_volume firm_cut_off_volume restored_volume "
    "firm_unserved_volume firm_unserved_volume_before unserved_bound proven_unserved_volume "
    "scope_may_serve unserved_cost_change total_change cost_before possible_saving cost_gap "
    "nominal_cost unserved_cost_change_total total_change_total objective_total",
    "settings": ATTRIBUTES["settings"] + " capacity_unit volume_unit train_load",
    "options": f"{OPTIONS} lot",
    "progress": ATTRIBUTES["progress"] + " firm_unserved_volume possible_saving",
    **dict.fromkeys(["rank", "sweep", "compare", "calendar"], f"{STUDY} affected scenarios plot"),
}

# What the third release added.
TURNS = "--network inputs/turns"
NETWORKS_WITH_TURNS = {"turns": "init {} --from inputs/turns"}
PLANS_WITH_TURNS = {
    "reversal": f"event closure --link main {TURNS}",
    "fair": "event closure --link main --fair operator --network WRITTEN/networks/turns",
}
COMMANDS_WITH_TURNS = [
    f"event closure --link main --fair operator {TURNS}",
    f"rank --gain 50% --during inputs/closed.toml --jobs 1 {YARD}",
]
ATTRIBUTES_WITH_SHARES = ATTRIBUTES_WITH_PROOFS | {
    "network": ATTRIBUTES["network"] + " turns changed plot",
    "plan": ATTRIBUTES_WITH_PROOFS["plan"] + " fair by",
    "options": f"{OPTIONS} lot patience seed fair",
    "progress": ATTRIBUTES_WITH_PROOFS["progress"] + " best_plan",
}


@dataclass(frozen=True)
class Release:
    commit: str
    networks: dict
    plans: dict
    commands: list
    attributes: dict

    @property
    def written(self):
        return HERE / "written" / self.commit

    def located(self, command):
        return command.replace("WRITTEN", f"written/{self.commit}")


FIRST = Release("5bf7581", NETWORKS, PLANS, COMMANDS, ATTRIBUTES)
SECOND = Release(
    "21f127f",
    NETWORKS | NETWORKS_IN_TRAINS,
    PLANS | PLANS_IN_TRAINS,
    COMMANDS + COMMANDS_IN_TRAINS,
    ATTRIBUTES_WITH_PROOFS,
)
THIRD = Release(
    "0bc8385",
    SECOND.networks | NETWORKS_WITH_TURNS,
    SECOND.plans | PLANS_WITH_TURNS,
    SECOND.commands + COMMANDS_WITH_TURNS,
    ATTRIBUTES_WITH_SHARES,
)
RELEASES = {release.commit: release for release in (FIRST, SECOND, THIRD)}
