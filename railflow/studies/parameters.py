"""The numbers that steer a study. Those that steer one solve are the solver's."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StudyParameters:
    """How much work a study spends beyond the first plan for each of its rows.

    Attributes
    ----------
    further_rows
        The most rows that are solved further with each effort, so that settling a finding stays
        a small part of a study.
    further_seconds
        The time for each of those solves, unless the study states a time limit.
    further_at_once
        Rows that are solved further before the finding is looked at again. The first ones often
        make the others needless.
    worst_conflicts
        So many conflicts, which head the table, get a whole search.
    unexplained_share
        A period is a conflict of its own where this share of its harm is explained neither by its
        works alone nor by the conflicts among them.
    narrowing_solves
        The most solves that a calendar spends on finding which works of such periods are to blame.
    grace_seconds
        The time that an interrupted study still spends on the tables of its plans.
    poll_seconds
        How often a study that waits for its workers asks whether it is to stop.
    """

    further_rows: int = 6
    further_seconds: float = 5.0
    further_at_once: int = 2
    worst_conflicts: int = 10
    unexplained_share: float = 0.1
    narrowing_solves: int = 40
    grace_seconds: float = 3.0
    poll_seconds: float = 0.2


PARAMETERS = StudyParameters()
