"""What a worker keeps between questions. All of it can be made again from what the page sends."""

import threading
from typing import Any

from railflow.model.network import Network
from railflow.plans.today import Today, place
from railflow.server.messages import Setup
from railflow.server.worker.call import Call
from railflow.server.worker.results import Results
from railflow.server.worker.shelf import Shelf
from railflow.server.worker.source import Source
from railflow.solver.options import Options
from railflow.solver.watch import Watch


class Workspace:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.shelf = Shelf(setup)
        self.results = Results()
        self._loading = threading.Lock()
        self._placing = threading.Lock()
        self._loaded: tuple[Source, Network] | None = None
        self._placed: tuple[Network, Today] | None = None

    def source(self, call: Call) -> Source:
        return Source.asked(self.shelf, call.get("source", dict))

    def network(self, call: Call, *, afresh: bool = False) -> Network:
        """The question's network. It is read only if it is not the one that is loaded."""
        source = self.source(call)
        with self._loading:
            call.should_stop()
            if afresh or self._loaded is None or self._loaded[0] != source:
                call.tell({"progress": "Reading the network"})
                self._loaded = None  # two large networks need not fit in memory together
                self._loaded = source, source.load()
            return self._loaded[1]

    def today(self, call: Call, options: dict[str, Any]) -> Today:
        """The network with every shipment placed, as `divert` would place it first."""
        network = self.network(call)
        placing = Options(lot=options.get("lot"), time_limit=options.get("time_limit"))
        with self._placing:
            if self._placed and self._placed[0] is network and self._placed[1].options == placing:
                return self._placed[1]
            if not network.running.all():
                call.tell({"progress": "Finding today's routes"})
            today = place(network, placing, Watch(placing.seconds / 2, stop=call.should_stop))
            self._placed = network, today
            return today
