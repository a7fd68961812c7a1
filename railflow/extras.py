"""Optional dependencies, and the command that adds them to the installation that is running.

railflow is installed from a clone, so the command names an extra's own packages and never
`railflow[extra]`, which pip would look for in a package index.
"""

import os
import shlex
import sys
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path

from railflow.errors import InputError


def require_extra(extra: str, *modules: str, needed_by: str) -> None:
    """Raise InputError, with a command to copy, unless the extra's modules can be imported."""
    for module in modules:
        try:
            import_module(module)
        except ImportError:
            command = install_command(_requirements(extra) or [module])
            raise InputError(
                f"{needed_by} needs railflow's `{extra}` extra. Install it with: {command}"
            ) from None


def install_command(requirements: list[str]) -> str:
    """The shell command that adds packages to this environment, by the tool that made it."""
    environment = Path(sys.prefix)
    if (environment / "pipx_metadata.json").exists():
        return _quoted("pipx", "inject", environment.name, *requirements)
    with_pip = _quoted(sys.executable, "-m", "pip", "install", *requirements)
    if find_spec("pip"):
        return with_pip
    if _made_by_uv(environment):
        return _quoted("uv", "pip", "install", "--python", sys.executable, *requirements)
    return f"{_quoted(sys.executable, '-m', 'ensurepip')} && {with_pip}"


def _requirements(extra: str) -> list[str]:
    """What the installed railflow declares for an extra, such as "shapely>=2.0.4"."""
    try:
        declared = metadata.requires("railflow") or []
    except metadata.PackageNotFoundError:
        return []
    marker = f'; extra == "{extra}"'
    return [entry.removesuffix(marker) for entry in declared if entry.endswith(marker)]


def _made_by_uv(environment: Path) -> bool:
    settings = environment / "pyvenv.cfg"
    if not settings.exists():
        return False
    lines = settings.read_text("utf-8", "replace").splitlines()
    return any(line.startswith("uv =") for line in lines)


def _quoted(*words: str) -> str:
    if os.name != "nt":
        return shlex.join(words)
    # The command prompt would take a bare ">=" for a redirection.
    return " ".join(f'"{word}"' if {" ", ">"} & set(word) else word for word in words)
