"""`railflow serve`: the page on which a plan is made by pointing at a map."""

import threading
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from railflow.cli.network_options import NetworkSource, network_options
from railflow.cli.terminal import example, note, say


@click.command(epilog=example("railflow serve", "railflow serve --network rhine-valley"))
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="On 127.0.0.1.  [default: any free one]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@network_options
def serve(source: NetworkSource, port: int, no_browser: bool) -> None:
    """Open a page on this machine: click a line, cut it, and see the plan.

    It runs until Ctrl-C. Nothing leaves the machine, and only the printed address opens it.
    """
    import webbrowser

    from railflow.server.web import serving

    def announce(address: str) -> None:
        say(address)
        note("Open this address in a browser. Ctrl-C stops railflow.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serving.serve(port, announce, flags=_flags(), **_opening(source))


def _opening(source: NetworkSource) -> dict[str, Any]:
    """A network that does not exist is an error. Faults in its files are shown on the page."""
    reading = {name: value for name, value in asdict(source).items() if _is_given(value)}
    name = reading.pop("network", None)
    if name is None:
        if reading:
            raise click.UsageError("Options for reading files need --network.")
        return {}
    from railflow.reading.load import locate

    return {"given": Path(locate(name)), "given_as": name, "reading": reading}


def _is_given(value: Any) -> bool:
    return value is not False and value not in (None, (), {})


def _flags() -> dict[str, str]:
    """The flag of each keyword, with which the page spells the command for a result."""
    from railflow.cli import scenarios, studies

    options = [*scenarios.run.params, *studies.rank.params]
    return {str(option.name): option.opts[0] for option in options}
