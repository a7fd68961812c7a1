"""Which places matter most: each one cut, or enlarged, in turn."""

from dataclasses import replace
from numbers import Integral
from typing import Unpack

from railflow.errors import InputError
from railflow.events.amounts import Amount
from railflow.events.kinds import Expansion, Maintenance
from railflow.events.scenario import Events
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.solver.options import DEFAULT_TIME_LIMIT
from railflow.studies.batch import Batch, StudyKeywords
from railflow.studies.during import Backdrop
from railflow.studies.ranking.cuts import rank_cuts
from railflow.studies.ranking.gains import rank_gains
from railflow.studies.ranking.parameters import PARAMETERS
from railflow.studies.study import Study

CLOSURE = "100%"


@checked_keywords
def rank(
    network: Network,
    cut: Amount = CLOSURE,
    *,
    gain: Amount | None = None,
    during: Events | None = None,
    top: int | None = None,
    complete: bool = False,
    **options: Unpack[StudyKeywords],
) -> Study:
    """List the stretches whose cut does most harm, or the places whose enlargement helps most.

    Cuts are ordered by the firm freight that is cut off, then by all freight cut off, and then by
    cost. Gains are ordered by the firm freight that they serve, and then by the money saved.

    Parameters
    ----------
    network : Network
    cut : an amount in the network's capacity unit, or a share such as "50%"
        What each loaded stretch loses in turn.
    gain : an amount or a share, optional
        In place of `cut`: what each stretch and yard gains in turn. Places that help only
        together are listed as one chain.
    during : event, list of events or Scenario, optional
        Study the network as the best plan for these events leaves it.
    top : int, optional
        List so many. The default is 20, or all cuts of a network with up to 200 loaded stretches.
    complete : bool
        Plan for every place. Otherwise bounds rule out those that cannot be among the `top`.
    **options
        As for `compare`. Without a `time_limit`, a solve gets 1 s for every 400 shipments of the
        network, within 6 and 60 s.

    Returns
    -------
    Study
        Its figure `top_settled` says whether the bounds prove that no other stretch or yard
        belongs in the list. If not, `top_contenders` has those that may enter or leave it.

    Examples
    --------
    >>> import railflow
    >>> network = railflow.load("paper-maintenance")
    >>> study = railflow.rank(network, jobs=1)
    >>> study.table.id.tolist(), study.table.cut_off_volume.tolist()
    (['1-2', '5-6', '2-5'], [289829.0, 289829.0, 0.0])
    >>> works = railflow.Maintenance("2-5", cut=200_000)
    >>> railflow.rank(network, gain=50_000, during=works, jobs=1).table.id.tolist()
    ['2-5']
    """
    _check(cut, gain, top, options)
    cut_event = Maintenance("any", cut=cut)
    checked_gain = None if gain is None else Expansion("any", gain=gain).gain
    backdrop = Backdrop.of(network, during, options)
    with Batch(backdrop.network, **options) as batch:
        if batch.options.time_limit is None:
            batch.options = replace(batch.options, time_limit=_seconds_a_solve(network))
        if checked_gain is None:
            study = rank_cuts(batch, cut_event, top, complete)
        else:
            study = rank_gains(batch, checked_gain, top, complete)
    return backdrop.noted_in(study)


def _check(cut: Amount, gain: Amount | None, top: int | None, options: StudyKeywords) -> None:
    if top is not None and (not isinstance(top, Integral) or top < 1):
        raise InputError(f"top {top!r} is out of range. Give a whole number, 1 or more.")
    if gain is not None and cut != CLOSURE:
        remedy = Remedy("Give ", Option("cut"), " or ", Option("gain"), ".")
        raise InputError("a ranking is of cuts or of gains, not of both.", remedy=remedy)
    if options.get("fair") is not None:
        raise InputError(
            "a ranking cannot share losses fairly, since its bounds are on the least loss.",
            code="fair-not-honoured",
            remedy=Remedy("Leave out ", Option("fair"), ", and use it on the plan for one event."),
        )


def _seconds_a_solve(network: Network) -> float:
    seconds = len(network.volume) / PARAMETERS.shipments_a_second
    return min(max(PARAMETERS.least_seconds, seconds), DEFAULT_TIME_LIMIT)
