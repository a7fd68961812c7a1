"""Write the manual's references of commands and of the Python API from the code.

Run `python tools/make_reference.py` after changing a flag or a public docstring. A test fails
while the pages in `docs/reference/` differ from what this writes.
"""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import railflow
from railflow.cli.help_groups import GROUPS
from railflow.cli.main import main

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "reference"
MADE_BY = "<!-- Written by tools/make_reference.py. Edit the code, and run that again. -->"
RETURNED_ONLY = ("InputError", "InputWarning", "Network", "Plan", "Progress", "Study")
LISTS = ("Parameters", "Attributes", "Returns", "Raises")  # a docstring's sections of entries


def pages() -> dict[Path, str]:
    """The text of each page, by its path."""
    return {
        FOLDER / "commands.md": _page(_commands_page()),
        FOLDER / "api.md": _page(_api_page()),
    }


def _page(blocks: Iterator[str]) -> str:
    return "\n\n".join([MADE_BY, *filter(None, blocks)]) + "\n"


def _commands_page() -> Iterator[str]:
    commands = dict(_commands(main, "railflow"))
    shared = _shared_options(commands)
    yield "# Commands"
    yield (
        "Each command is listed with an example and its own options. The options that several "
        "commands take are explained once, [at the end](#shared-options). `railflow COMMAND "
        "--help` prints the same."
    )
    overview = [
        [f"[`{name}`](#{name.replace(' ', '-')})", command.get_short_help_str(200)]
        for name, command in commands.items()
    ]
    yield _table(["Command", "What it does"], overview)
    for name, command in commands.items():
        yield from _command_entry(name, command, shared)
    yield "## Shared options"
    for title, flags in GROUPS.items():
        rows = [shared[flag] for flag in flags.split() if flag in shared]
        yield f"### {title}"
        yield _table(["Option", "Meaning"], rows)


def _commands(group: click.Group, words: str) -> Iterator[tuple[str, click.Command]]:
    """Each command that can be run, by the words that call it."""
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from _commands(command, f"{words} {name}")
        else:
            yield f"{words} {name}", command


def _options(command: click.Command) -> dict[str, list[str]]:
    """The table row of each option, by its flag."""
    rows = {}
    for option in command.params:
        record = option.get_help_record(click.Context(command))
        if isinstance(option, click.Option) and record:
            rows[max(option.opts, key=len)] = [f"`{record[0]}`", " ".join(record[1].split())]
    return rows


def _shared_options(commands: dict[str, click.Command]) -> dict[str, list[str]]:
    """The options that `--help` puts into groups, as the first command to have each words it."""
    grouped = " ".join(GROUPS.values()).split()
    shared: dict[str, list[str]] = {}
    for command in commands.values():
        for flag, row in _options(command).items():
            if flag in grouped:
                shared.setdefault(flag, row)
    return shared


def _command_entry(
    name: str, command: click.Command, shared: dict[str, list[str]]
) -> Iterator[str]:
    options = _options(command)
    common = [flag for flag, row in options.items() if shared.get(flag) == row]
    own = [row for flag, row in options.items() if flag not in common]
    usage = " ".join([name, *command.collect_usage_pieces(click.Context(command))])
    examples = re.findall(r"railflow .*", command.epilog or "")
    yield f"## {name}"
    yield f"`{usage}`"
    yield inspect.cleandoc(command.help or "").replace("\b\n", "")
    yield _code("console", "\n".join(examples))
    yield _table(["Option", "Meaning"], own)
    if common:
        flags = ", ".join(f"`{flag}`" for flag in common)
        yield _wrapped(f"[Shared options](#shared-options): {flags}.")


def _api_page() -> Iterator[str]:
    names = sorted(railflow.__all__, key=lambda name: (name[0].isupper(), name))
    yield "# Python reference"
    yield "Every name in `railflow.__all__`. [Python](../python.md) shows how they work together."
    overview = [
        [f"[`{name}`](#{name.lower()})", _summary(getattr(railflow, name))] for name in names
    ]
    yield _table(["Name", "What it is for"], overview)
    for name in names:
        value = getattr(railflow, name)
        yield f"## {name}"
        if name not in RETURNED_ONLY:
            yield _signature(f"railflow.{name}", value)
        yield from _docstring(value)
        if inspect.isclass(value):
            yield from _methods_with_examples(name, value)


def _methods_with_examples(owner: str, kind: type) -> Iterator[str]:
    """A method is public if its docstring has an example. The others serve railflow itself."""
    for name, method in vars(kind).items():
        if inspect.isfunction(method) and name[0] != "_" and ">>>" in (method.__doc__ or ""):
            yield f"### {owner}.{name}"
            yield _signature(f"{owner.lower()}.{name}", method)
            yield from _docstring(method)


def _signature(name: str, function: Any) -> str:
    """The call with its defaults. Those of options that the text describes show as `...`."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.name != "self":
            words.append(_parameter(parameter))
    call = f"{name}({', '.join(words)})"
    return _code("py", textwrap.fill(call, 90, subsequent_indent="    "))


def _parameter(parameter: inspect.Parameter) -> str:
    default = parameter.default
    if parameter.kind is parameter.VAR_KEYWORD:
        return f"**{parameter.name}"
    if default is parameter.empty:
        return parameter.name
    if default is Ellipsis or type(default).__module__ == dataclasses.__name__:
        return f"{parameter.name}=..."
    return f"{parameter.name}={default!r}"


def _summary(value: Any) -> str:
    return " ".join(inspect.cleandoc(value.__doc__).split("\n\n")[0].split())


def _docstring(value: Any) -> Iterator[str]:
    """A docstring in NumPy's style, as Markdown."""
    opening, *rest = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(value.__doc__), flags=re.M)
    yield from _prose(opening)
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        yield f"**{title}**"
        if title in LISTS:
            yield _entries(text)
        else:
            yield from _prose(text)


def _prose(text: str) -> Iterator[str]:
    for paragraph in text.strip().split("\n\n"):
        yield _code("pycon", paragraph) if paragraph.startswith(">>>") else paragraph


def _entries(text: str) -> str:
    """Entries of the form `name : type`, each with its indented explanation, as a list."""
    items = []
    for entry in re.split(r"\n(?=\S)", text.strip()):
        heading, _, explanation = entry.partition("\n")
        names, _, kind = heading.partition(" : ")
        item = ", ".join(f"`{name}`" for name in names.split(", "))
        if kind:
            item += f" ({kind})"
        if explanation:
            item += f": {' '.join(explanation.split())}"
        items.append(_wrapped(f"- {item}", indent="  "))
    return "\n".join(items)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, 100, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _code(language: str, text: str) -> str:
    return f"```{language}\n{text}\n```" if text else ""


def _table(headings: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(text: str) -> str:
    """A bar would end the cell, and MkDocs and GitHub differ on escaping one within backticks."""

    def as_html(code: re.Match[str]) -> str:
        return f"<code>{code[1]}</code>" if "|" in code[1] else code[0]

    return re.sub("`([^`]*)`", as_html, text).replace("|", "&#124;")


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
