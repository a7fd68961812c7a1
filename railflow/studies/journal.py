"""The finished solves of a study, so that none is done twice, not even after an interruption."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.model.network import Network
from railflow.model.routes import Routes
from railflow.plans.balance import Balance
from railflow.plans.fair_shares import FairShares
from railflow.plans.proof import Proof
from railflow.solver.solve import Routing
from railflow.studies.answer import Answer
from railflow.studies.job import Job
from railflow.studies.problem_key import new_lines, problem_key
from railflow.studies.rerouting import SHARES
from railflow.version import __version__

NAME = "unfinished.jsonl"


class Finished(NamedTuple):
    """An answer, and the time that its solve was given."""

    answer: Answer
    seconds: float

    def serves(self, job: Job) -> bool:
        """Or did the clock end it sooner than it would end this job?"""
        return not self.answer.cut_short or self.seconds >= job.seconds


class Journal:
    """Each finished solve under its problem and the manner of its job.

    With a `folder`, each is also a line of a file there, from which a later run takes it up. The
    line starts with a digest of the network, the release, the problem and the manner, so that a
    line from any other study is never used.
    """

    def __init__(self, network: Network, folder: Path | None) -> None:
        self._network = network
        self._path = folder / NAME if folder else None
        self._network_digest = _digest(network) if folder else ""
        self._finished: dict[str, Finished] = {}
        if self._path and self._path.is_file():
            self._read_file(self._path)
        self.from_earlier_runs = set(self._finished)

    def entry(self, job: Job) -> str:
        """Where a job's answer is kept. Raises InputError if its events cannot apply."""
        problem = problem_key(self._network, job.scenario)
        # The order of the new lines decides how the arcs of the answer's routes are numbered.
        decisive = self._network_digest, problem, new_lines(job.scenario), job.manner
        return hashlib.sha256(repr(decisive).encode()).hexdigest()

    def get(self, entry: str) -> Finished | None:
        return self._finished.get(entry)

    def add(self, entry: str, answer: Answer, seconds: float) -> Answer:
        """Keep an answer, and return it with whatever an earlier solve had found better."""
        if earlier := self._finished.get(entry):
            answer = answer.with_plan_of(earlier.answer).with_bounds_of(earlier.answer)
        self._finished[entry] = Finished(answer, seconds)
        self.from_earlier_runs.discard(entry)
        if self._path:
            _append(self._path, [entry, seconds, _stored(answer)])
        return answer

    def _read_file(self, path: Path) -> None:
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, TypeError, KeyError):  # a line that was cut off
                entry, seconds, stored = json.loads(line)
                self._finished[entry] = Finished(_read(stored), seconds)


def _append(path: Path, record: list[Any]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="ascii") as file:
            # The break comes first, which ends a line that a killed run left unfinished.
            file.write("\n" + json.dumps(record, separators=(",", ":")))
    except OSError as error:
        message = f"{path} cannot be written: {error.strerror}. Name another folder."
        raise InputError(message) from None


def _digest(network: Network) -> str:
    tables = network.station_table, network.link_table, network.shipment_table
    heads = __version__, network.settings, sorted(network.applied), [[*table] for table in tables]
    digest = hashlib.sha256(repr(heads).encode())
    for table in tables:
        digest.update(pd.util.hash_pandas_object(table).to_numpy().tobytes())
    digest.update(network.routes.starts.tobytes() + network.routes.arcs.tobytes())
    return digest.hexdigest()


def _stored(answer: Answer) -> dict[str, Any]:
    routing = answer.routing
    prices = np.array([answer.prices, answer.service_prices])
    priced = np.flatnonzero(prices.any(axis=0))
    arrays = routing.shipments, routing.volumes, routing.routes.sizes, routing.routes.arcs
    return {
        "balance": asdict(answer.balance),
        "proof": asdict(answer.proof),
        "routing": [array.tolist() for array in arrays],
        "shares": answer.shares.tolist(),
        "prices": [len(answer.prices), priced.tolist(), prices[:, priced].tolist()],
        "forced_cut_off": answer.forced_cut_off,
        "locked_volume": answer.locked_volume,
        "fair": answer.fair.to_dict() if answer.fair else None,
    }


def _read(stored: dict[str, Any]) -> Answer:
    shipments, volumes, sizes, arcs = stored["routing"]
    routes = Routes.from_sizes(np.array(sizes, int), np.array(arcs, int))
    rows, priced, values = stored["prices"]
    prices = np.zeros((2, rows))
    prices[:, priced] = values
    return Answer(
        Balance(**stored["balance"]),
        Proof(**stored["proof"]),
        Routing(np.array(shipments, int), np.array(volumes, float), routes),
        np.array([*map(tuple, stored["shares"])], SHARES),
        prices=prices[0],
        service_prices=prices[1],
        forced_cut_off=stored["forced_cut_off"],
        locked_volume=stored["locked_volume"],
        fair=FairShares.from_dict(stored["fair"]) if stored["fair"] else None,
    )
