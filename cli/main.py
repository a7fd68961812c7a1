"""The `railflow` command."""

import gc
import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from railflow.cli import (
    events,
    networks,
    reproduce,
    scenarios,
    serve,
    studies,
    todays_routes,
    verification,
)
from railflow.cli.exit_status import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED
from railflow.cli.streams import guard_streams
from railflow.cli.terminal import example, note
from railflow.cli.terms import CommandLineTerms
from railflow.errors import InputError
from railflow.model.remedy import worded_in
from railflow.version import __version__

COLLECT_AFTER = 100_000  # new objects; Python's default is 700 or 2,000
OUR_FAULT = (
    f"internal error: this is a fault in railflow {__version__}, not in your input. "
    "Please report it with the lines above."
)


class Railflow(click.Group):
    def make_context(self, *arguments: Any, **settings: Any) -> click.Context:
        with _told_plainly():  # --help and --version print here
            return super().make_context(*arguments, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        with worded_in(CommandLineTerms()), _told_plainly():
            return super().invoke(ctx)


@contextmanager
def _told_plainly() -> Iterator[None]:
    """Left to click or Python these would end in status 1, which means that a plan is faulty."""
    try:
        yield
        return
    except InputError as error:
        message = f"error: {error}"
        status = BAD_INPUT
    except OSError as error:
        what = f"{error.filename}: {error.strerror}. Check the path" if error.filename else error
        message = f"error: {what}."
        status = BAD_INPUT
    except MemoryError:
        message = "error: the memory ran out. Close other programs, or use fewer --jobs."
        status = BAD_INPUT
    except (KeyboardInterrupt, click.Abort):
        message = "interrupted"
        status = INTERRUPTED
    except (click.ClickException, click.exceptions.Exit):
        raise
    except Exception:
        for line in traceback.format_exc().splitlines():
            note(line)
        message = OUR_FAULT
        status = INTERNAL_ERROR
    note(message)
    raise click.exceptions.Exit(status)


@click.group(
    cls=Railflow,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=example("railflow event maintenance --link 2-5 --cut 200000"),
)
@click.version_option(__version__, prog_name="railflow")
def main() -> None:
    """Decide which shipments change route when a railway's capacity changes."""


for command in (
    serve.serve,
    events.event,
    scenarios.run,
    scenarios.schedule,
    verification.verify,
    studies.rank,
    studies.sweep,
    todays_routes.paths,
    todays_routes.assign,
    reproduce.reproduce,
    networks.examples,
    networks.init,
    networks.validate,
):
    main.add_command(command)


def run() -> None:
    """Run the command line as a process of its own."""
    guard_streams()
    # Idle BLAS threads spin, and take the cores from HiGHS and from a study's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A national plan is millions of lists, which the collector would walk again and again.
    gc.set_threshold(COLLECT_AFTER)
    main()
