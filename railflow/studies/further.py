"""The one loop for solving rows further, where their bounds do not yet settle a finding.

A study first solves each of its rows once, perhaps only roughly. Most rows then cannot change the
finding, whatever their best plan is. Only the others are given more effort, a few at a time,
because each better plan or bound may rule out more of them.
"""

import logging
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol, TypeVar

from railflow.solver.options import Options
from railflow.studies.answer import Answer
from railflow.studies.batch import Batch
from railflow.studies.parameters import PARAMETERS

log = logging.getLogger(__name__)
Row = TypeVar("Row", bound=Hashable)
RowKey = TypeVar("RowKey", contravariant=True)
Effort = Callable[[Sequence[Row]], Sequence[Answer]]  # solves rows again, in some other way


class Answers(Protocol[RowKey]):
    """The answer of each row: a list or a dict."""

    def __getitem__(self, row: RowKey, /) -> Answer: ...

    def __setitem__(self, row: RowKey, answer: Answer, /) -> None: ...


def solve_further(
    batch: Batch,
    answers: Answers[Row],
    deciding: Callable[[], Iterable[Row]],
    efforts: Iterable[Effort[Row]],
    *,
    most: float = PARAMETERS.further_rows,
    at_once: int = PARAMETERS.further_at_once,
    eased: Collection[tuple[Row, Row]] = (),
) -> list[Row]:
    """Give each effort in turn to the rows that decide a finding, and return those rows.

    It ends when no such row is left, or no effort, or no time of the batch.

    Parameters
    ----------
    answers
        Improved in place: a row keeps the better plan and the higher bounds.
    deciding
        Gives the rows that still decide the finding, the most important first. It is asked again
        after every round. Rows that are proven or have failed are skipped.
    efforts
        Each is tried at most once on a row. `longer_searches` gives the usual ones.
    most, at_once
        How many rows get each effort in all, and how many in one round.
    eased
        Pairs of rows that share their plans and bounds, as in `share`.
    """
    solved: list[Row] = []
    share(answers, eased)
    for effort in efforts:
        tried: set[Row] = set()
        while len(tried) < most and batch.time_left():
            untried = [row for row in dict.fromkeys(deciding()) if row not in tried]
            unproven = [row for row in untried if answers[row].status == "feasible"]
            rows = unproven[: int(min(at_once, most - len(tried)))]
            if not rows:
                break
            log.info("solving %d of %d deciding rows further", len(rows), len(unproven))
            for row, found in zip(rows, effort(rows), strict=True):
                answers[row] = answers[row].improved_by(found)
            share(answers, eased)
            tried.update(rows)
            solved += rows
    return solved


def share(answers: Answers[Row], eased: Collection[tuple[Row, Row]]) -> None:
    """Hand better plans to the easier row of each pair, and higher bounds to the harder one.

    Every plan for the second row of a pair must be possible for the first (`Situation.eases`).
    Along a chain of rows, the pairs must come in order from the easiest.
    """
    for easier, harder in reversed([*eased]):
        if answers[harder].harm < answers[easier].harm:
            answers[easier] = answers[easier].with_plan_of(answers[harder])
    for easier, harder in eased:
        answers[harder] = answers[harder].with_bounds_of(answers[easier])


def longer_searches(
    solve: Callable[[Sequence[Row], Options], Sequence[Answer]], options: Options
) -> list[Effort[Row]]:
    """The usual efforts: a tenth of the study's gap, and then none. A rule of thumb stays one."""
    if options.method == "greedy" or options.gap == 0:
        return []

    def search(gap: float, rows: Sequence[Row]) -> Sequence[Answer]:
        return solve(rows, replace(briefly(options), gap=gap))

    gaps = [options.gap / 10, 0.0] if options.gap else [0.0]
    return [partial(search, gap) for gap in gaps]


def briefly(options: Options) -> Options:
    """The options for a patient search, with a short time limit unless they state one."""
    seconds = options.time_limit or min(options.seconds, PARAMETERS.further_seconds)
    return replace(options, time_limit=seconds, patience="patient")


def for_bounds(options: Options) -> Options:
    """The rule of thumb comes with the LP's bounds, and spends no time on a search."""
    return replace(options, method="greedy")
