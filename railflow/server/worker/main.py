"""The worker's loop: each question gets a thread, so that a long solve holds up no other."""

import gc
import os
import pickle
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import IO, Any

import railflow
from railflow.errors import InputError
from railflow.model.remedy import worded_in
from railflow.server.messages import LENGTH_BYTES, Reply, Request, error_line, json_line, packed
from railflow.server.worker import downloads, opening, questions, scenarios, solving
from railflow.server.worker.call import Call, Cancelled
from railflow.server.worker.terms import PageTerms, error_data
from railflow.server.worker.workspace import Workspace

Answerer = Callable[[Workspace, Call], dict[str, Any] | bytes]
ANSWERERS: dict[str, Answerer] = {
    "shelf": opening.shelf,
    "open": opening.open_network,
    "events": scenarios.describe_events,
    "read-scenario": scenarios.read_scenario,
    "solve": solving.solve,
    "tables": questions.tables,
    "table": questions.table,
    "row": questions.row,
    "report": downloads.report,
    "scenario-file": downloads.scenario_file,
    "works-file": downloads.works_file,
}
# NumPy lets go of the GIL at each step. At the usual 5 ms to get it back from a thread that
# makes tables, a solve would all but stand still.
SWITCH_SECONDS = 1e-4
OUT_OF_MEMORY = "The memory ran out. Close other programs, and try again."
OUR_FAULT = "This is a fault in railflow, not in your input. The terminal has the details."


class Worker:
    def __init__(self, workspace: Workspace, replies: IO[bytes]) -> None:
        self.workspace = workspace
        self.calls: dict[int, Call] = {}  # those under way, by their number
        self._replies = replies
        self._sending = threading.Lock()

    def take(self, request: Request) -> None:
        if request.name == "cancel":
            if call := self.calls.get(request.number):
                call.cancelled = True
        elif request.name == "stop":
            for call in [*self.calls.values()]:
                call.stopped = True
            self._send(Reply(request.number, "answer", json_line({"answer": {}})))
        else:
            self._start(request)

    def _start(self, request: Request) -> None:
        def tell(news: dict[str, Any]) -> None:
            self._send(Reply(request.number, "progress", self._line(news)))

        call = self.calls[request.number] = Call(request.body, tell)
        threading.Thread(target=self._answer, args=(request, call), daemon=True).start()

    def _answer(self, request: Request, call: Call) -> None:
        with worded_in(PageTerms()):
            reply = self._reply(request, call)
        del self.calls[request.number]
        self._send(reply)

    def _reply(self, request: Request, call: Call) -> Reply:
        try:
            if request.name not in ANSWERERS:
                raise InputError(f"there is no question {request.name!r}.")
            answer = ANSWERERS[request.name](self.workspace, call)
            if isinstance(answer, bytes):
                return Reply(request.number, "file", answer)
            return Reply(request.number, "answer", self._line({"answer": answer}))
        except InputError as error:
            line = self._line({"error": error_data(error)})
        except (Cancelled, KeyboardInterrupt):  # a study that is stopped ends as after Ctrl-C
            line = error_line("Stopped before there was a result.", "stopped")
        except MemoryError:
            line = error_line(OUT_OF_MEMORY, "out-of-memory")
        except Exception:
            traceback.print_exc()
            line = error_line(OUR_FAULT, "internal")
        return Reply(request.number, "error", line)

    def _line(self, content: dict[str, Any]) -> bytes:
        return self.workspace.shelf.without_upload_folders(json_line(content))

    def _send(self, reply: Reply) -> None:
        with self._sending:
            self._replies.write(packed(reply))
            self._replies.flush()


def _receive(requests: IO[bytes]) -> Any:
    """The next message. If the web process has gone, so does this one, whatever it is doing."""
    length = requests.read(LENGTH_BYTES)
    if not length:
        os._exit(0)
    return pickle.loads(requests.read(int.from_bytes(length)))


def main() -> None:
    # The messages get streams of their own, since HiGHS prints to stdout.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, sys.stdin.fileno())
    os.dup2(nothing, sys.stdout.fileno())
    warnings.simplefilter("ignore", railflow.InputWarning)  # the page shows the notices
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.freeze()  # or each full collection, which a large map sets off, walks all imported code
    worker = Worker(Workspace(_receive(requests)), replies)
    while True:
        worker.take(_receive(requests))


if __name__ == "__main__":
    main()
