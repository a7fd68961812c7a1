"""What the benchmarks share: measuring a process, and printing tables row by row."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
SHARED = HERE.parent.parent / "shared"
RAILFLOW = [sys.executable, "-c", "from railflow.cli.main import run; run()"]


@dataclass(frozen=True)
class Run:
    result: dict[str, Any]  # the JSON that it printed
    seconds: float
    megabytes: float  # the most that the process and its workers held at once

    def __str__(self) -> str:
        return f"{figure(self.result.get('objective'))} ({self.seconds:.1f} s)"


def run(*command: object, patience: float = 3600, output: Path | None = None) -> Run:
    """Run a command that prints JSON; one that outlasts `patience` is killed and has no result."""
    with tempfile.TemporaryDirectory() as folder:
        output = output or Path(folder, "stdout")
        # A process inherits its parent's peak memory, so it is started from a fresh one.
        seconds, megabytes = apart(_launch, [*map(str, command)], output, patience)
        lines = [line for line in output.read_bytes().splitlines() if line.startswith(b"{")]
    return Run(json.loads(lines[-1]) if lines and seconds < patience else {}, seconds, megabytes)


def apart(job: Callable[..., Any], *arguments: object) -> Any:
    """Call a function in a process of its own."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(job, *arguments).result()


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> float:
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _launch(command: list[str], output: Path, patience: float) -> tuple[float, float]:
    ended = threading.Event()
    samples = [0.0]

    def keep_watch() -> None:
        while not ended.wait(0.25):
            samples.append(_megabytes_now(process.pid))
            if time.perf_counter() - start > patience:
                process.kill()

    with output.open("wb") as stdout:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=stdout, stderr=subprocess.PIPE)
        threading.Thread(target=keep_watch, daemon=True).start()
        errors = process.communicate()[1]
        seconds = time.perf_counter() - start
        ended.set()
    if process.returncode and seconds < patience:
        raise RuntimeError(f"{' '.join(command)} failed:\n{errors.decode()[-2000:]}")
    return seconds, max(*samples, peak_megabytes(resource.RUSAGE_CHILDREN))


def _megabytes_now(process: int) -> float:
    """With its descendants, by Linux's /proc."""
    with suppress(OSError):
        folder = Path(f"/proc/{process}")
        children = " ".join(each.read_text() for each in folder.glob("task/*/children")).split()
        own = int((folder / "statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20
        return own + sum(_megabytes_now(int(child)) for child in children)
    return 0.0


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def figure(value: float | None, form: str = ",.0f") -> str:
    return "none" if value is None else format(value, form)


def verdicts(targets: dict[str, bool]) -> bool:
    """Print which targets are met, and tell whether all are."""
    for target, met in targets.items():
        print(f"  {'met' if met else 'MISSED':7}{target}")
    return all(targets.values())
