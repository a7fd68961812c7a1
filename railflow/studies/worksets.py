"""Plans for the sets of works that are active together, with as few solves as the proofs allow.

A calendar has many sets that differ by one work. Two shortcuts spare most of their solves, and
neither weakens a bound:

- Relaxation. Most works leave room for today's freight, and only narrow its diversions. Without
  them the same shipments may move and there is only more capacity. So if the plan for the other,
  *essential* works still fits, it stands, with its bounds.
- Decomposition. Works whose freight cannot meet are solved in groups, and their plans are joined.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from railflow.events.apply import CapacityDraft
from railflow.events.kinds import NewLine
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.plans.task import Task
from railflow.routing.survey import stranded_shipments
from railflow.solver.options import Options
from railflow.studies.answer import Answer
from railflow.studies.batch import Batch
from railflow.studies.groups import Blocks
from railflow.studies.job import Question, answer_of, unproven
from railflow.studies.joint_plans import JointPlan
from railflow.studies.periods import Works, active_events, takes_capacity
from railflow.studies.problem_key import ProblemKey, problem_key
from railflow.studies.rerouting import SHARES, draws, load_changes, part_of

TASK_ROWS = 600_000  # links and shipments in the prepared tasks that are kept: about 100 MB
ROWS_OF_AN_EMPTY_TASK = 500  # what any task holds, counted in the same way


class WorkSets:
    """Solves sets of a scenario's events, whatever their dates. `known` has the answers so far."""

    def __init__(self, batch: Batch, scenario: Scenario) -> None:
        batch.check([scenario])
        self.batch = batch
        self.scenario = scenario
        self.known: dict[Works, Answer] = {}
        self._solved_by_essential: dict[Works, list[Works]] = defaultdict(list)
        self._added_load: WeakKeyDictionary[Answer, Array] = WeakKeyDictionary()
        self._network_with = cache(self._build)
        self._rows_of = cache(self._find_rows)
        rows = len(batch.given.link_table) + len(batch.given.shipment_table)
        self.task = lru_cache(TASK_ROWS // (rows + ROWS_OF_AN_EMPTY_TASK) + 1)(self._prepare)

    def solve(self, sets: Sequence[Works]) -> list[Answer]:
        """An answer for each set, by constraint generation.

        A set is first solved with only its essential works. Those of the others that this plan
        runs into are added, until a plan fits the whole set.
        """
        essential = {works: self._essential(works) for works in sets if works not in self.known}
        needed = dict(essential)
        while needed:
            sets_by_need = defaultdict(list)
            for works in [*needed]:
                needed[works] = self._reuse(works, essential[works], needed[works])
                if works in self.known:
                    del needed[works]
                else:
                    sets_by_need[needed[works]].append(works)
            # Sets that need the same works first try the plan for all that they have in common.
            to_solve = {_in_all(alike): essential[alike[0]] for alike in sets_by_need.values()}
            for works, answer in zip(to_solve, self._solve_in_groups([*to_solve]), strict=True):
                self.known[works] = answer
                self._solved_by_essential[to_solve[works]].append(works)
        return [self.known[works] for works in sets]

    def solve_whole(self, sets: Sequence[Works], options: Options | None = None) -> list[Answer]:
        """Solve each set as one problem, with no shortcut. `known` stays as it is."""
        return self.batch.solve([self.only(works) for works in sets], options)

    def ask(self, questions: Mapping[Works, Question]) -> None:
        """Solve the sets that are not known, each only as far as its question needs."""
        unknown = [works for works in questions if works not in self.known]
        key_of = {works: self.key(works) for works in unknown}
        finest: dict[ProblemKey, Question] = {}
        for works, key in key_of.items():
            finest[key] = min(questions[works], finest.get(key, questions[works]))
        jobs = [
            self.batch.job(self.only(works), question=finest[key_of[works]]) for works in unknown
        ]
        self.known.update(zip(unknown, self.batch.run(jobs), strict=True))

    def run_together(self, sets: Sequence[Works]) -> JointPlan:
        """The plans of these known sets, which must have the same new lines, as one."""
        load = self.load(sets[0])
        routings = []
        shares = np.empty(0, SHARES)
        for works in sets:
            answer = self.known[works]
            moved = np.zeros(len(self._rotations.member), bool)
            moved[shares["position"]] = True
            unmoved = ~self._rotations.with_partners(moved)[answer.routing.shipments]
            if unmoved.all():
                routings.append(answer.routing)
                load = load + self.added_load(answer, works)
            else:
                routings.append(part_of(answer.routing, unmoved))
                load = load + load_changes(self.network(works), routings[-1]).sum(axis=0)
            shares = np.append(shares, answer.shares[unmoved])
        unserved_before = self.known[sets[0]].proof.firm_unserved_volume_before
        return JointPlan(routings, shares, load, unserved_before)

    def only(self, works: Works) -> Scenario:
        return active_events(self.scenario, works)

    def key(self, works: Works) -> ProblemKey:
        return problem_key(self.batch.today, self.only(works))

    def capacity(self, works: Works) -> Array:
        """What these works leave of each row."""
        return CapacityDraft.after(self.batch.today, self.only(works)).capacity

    def background(self, works: Works) -> Works:
        """The gains and new lines among them."""
        return tuple(work for work in works if not takes_capacity(self.scenario.events[work]))

    def network(self, works: Works) -> Network:
        """Today's network with the new lines among them, which decide how its rows are numbered."""
        return self._network_with(self._lines(works))

    def rows(self, work: int, works: Works) -> Array:
        """The rows that one of these works names."""
        return self._rows_of(work, self._lines(works))

    def load(self, works: Works) -> Array:
        """Today's load on each row of their network."""
        return self.network(works).track.carried_over(self._todays_load)

    def added_load(self, answer: Answer, works: Works) -> Array:
        """What a plan for these works adds to the load of each row."""
        if answer not in self._added_load:
            changes = load_changes(self.network(works), answer.routing)
            self._added_load[answer] = changes.sum(axis=0)
        return self._added_load[answer]

    def too_full(self, works: Works, capacity: Array) -> Array:
        """For each row: must some of today's freight leave it?"""
        load = self.load(works)
        return overloaded(load, capacity) | ((capacity == 0) & (load > 0))

    def crossing(self, rows: Array, works: Works) -> Array:
        """For each shipment: does it draw on one of these rows today?"""
        network = self.network(works)
        marked = np.zeros(len(network.track.capacity), bool)
        marked[rows] = True
        return network.track.crossing(network.routes, marked)

    @cached_property
    def blocks(self) -> Blocks | None:
        """None where some freight may move whatever the works are, and so belongs to no group.

        None also where there are turns, since a route may then leave a block to turn round, and
        under fair shares, which tie all losses of a group together.
        """
        today = self.batch.today
        if today.track.has_turns or self.batch.options.fair:
            return None
        movable_anyway = self.task(()).scope.in_play
        if not stranded_shipments(today)[movable_anyway].all():
            return None
        return Blocks(today)

    @cached_property
    def _rotations(self) -> Rotations:
        return Rotations.of(self.batch.today)

    @cached_property
    def _todays_load(self) -> Array:
        today = self.batch.today
        return draws(today, today.routes, today.draw).sum(axis=0)

    def _prepare(self, works: Works) -> Task:
        return self.batch.task(self.only(works))

    def _lines(self, works: Works) -> Works:
        return tuple(work for work in works if isinstance(self.scenario.events[work], NewLine))

    def _build(self, lines: Works) -> Network:
        return CapacityDraft.after(self.batch.today, self.only(lines)).base

    def _find_rows(self, work: int, lines: Works) -> Array:
        before = CapacityDraft.after(self.batch.today, self.only(lines))
        after = CapacityDraft.after(self.batch.today, self.only(tuple({work, *lines})))
        return np.flatnonzero((after.touched & ~before.touched) | (after.whole != before.whole))

    def _naming(self, works: Works, marked_rows: Array) -> set[int]:
        """Those of the works that name one of the marked rows."""
        lines = self._lines(works)
        return {work for work in works if marked_rows[self._rows_of(work, lines)].any()}

    def _essential(self, works: Works) -> Works:
        """Those of the works that decide which shipments may move."""
        draft = CapacityDraft.after(self.batch.today, self.only(works))
        background = self.background(works)
        deciding_rows = self.too_full(works, draft.capacity)
        if background:  # whom a gain offers a cheaper way also depends on what is open
            deciding_rows |= draft.gained | (draft.capacity == 0)
        return tuple(sorted(self._naming(works, deciding_rows).union(background)))

    def _reuse(self, works: Works, essential: Works, needed: Works) -> Works:
        """Take the plan for fewer works if it fits. Else add those in its way to the `needed`."""
        subsets = [each for each in self._solved_by_essential[essential] if {*each} <= {*works}]
        if works in self.known or not subsets:
            return needed
        load = self.load(works)
        capacity = self.capacity(works)
        wanted = {*needed}
        for subset in reversed(subsets):
            answer = self.known[subset]
            overloads = overloaded(load + self.added_load(answer, subset), capacity)
            # The price of fairness rests on a second plan, which may not fit.
            has_price = answer.fair and not answer.fair.price.is_nothing
            if answer.error or not (overloads.any() or has_price):
                self.known[works] = answer
                break
            in_the_way = self._naming(works, overloads) - {*subset}
            wanted.update(in_the_way or works)
        return tuple(sorted(wanted))

    def _solve_in_groups(self, sets: list[Works]) -> list[Answer]:
        groups_of = {works: self._groups(works) for works in sets}
        divided = {works: groups for works, groups in groups_of.items() if len(groups) > 1}
        self.solve([group for groups in divided.values() for group in groups])
        answers = {}
        for works, groups in divided.items():
            if answer := self._answer_from_groups(works, groups):
                answers[works] = answer
        others = [works for works in sets if works not in answers]
        answers.update(zip(others, self.solve_whole(others), strict=True))
        return [answers[works] for works in sets]

    def _groups(self, works: Works) -> list[Works]:
        if len(works) < 2 or self.background(works) or not self.blocks:
            return [works]
        capacity = self.capacity(works)
        named = [frozenset(self.rows(work, ()).tolist()) for work in works]
        too_full = frozenset(np.flatnonzero(self.too_full(works, capacity)).tolist())
        groups = self.blocks.groups(named, too_full, self.load(works), capacity)
        return [tuple(works[member] for member in group) for group in groups]

    def _answer_from_groups(self, works: Works, groups: list[Works]) -> Answer | None:
        """The groups' plans as one answer with the sum of their bounds, if they fit together."""
        answers = [self.known[group] for group in groups]
        for answer in answers:
            if answer.error:
                return answer
        # Otherwise a plan might drop more in one group and less in another, below both bounds.
        if not all(answer.proof.service_proven for answer in answers):
            return None
        joint = self.run_together(groups)
        if not joint.fits(self.capacity(works), self.batch.options):
            return None
        whole = answer_of(self.task(works), unproven(joint.routing, *answers))
        saving = sum(answer.harm.money - answer.least_harm.money for answer in answers)
        proof = replace(whole.proof, unserved_bound=whole.harm.tons, possible_saving=saving)
        if any(answer.cut_short for answer in answers):
            proof = proof.after("time limit")
        return replace(whole, proof=proof)


def _in_all(sets: Iterable[Works]) -> Works:
    return tuple(sorted(set.intersection(*map(set, sets))))
