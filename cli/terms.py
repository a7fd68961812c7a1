"""The library's options and actions as the command line names them."""

import re

from railflow.model.remedy import Action, Option

# The flags that are not simply the Python keyword with hyphens.
FLAGS = {
    "columns": "--column",
    "conflicts": "--no-conflicts",
    "layers": "--layer",
    "limits": "--limit",
    "overwrite": "--force",
    "resume": "--out",
    "settings": "--set",
    "sheets": "--sheet",
}


class CommandLineTerms:
    """Options as flags, and actions as commands.

    >>> CommandLineTerms().option(Option("columns", "Dist (mi)", key="length"))
    '--column "length=Dist (mi)"'
    """

    def option(self, option: Option) -> str:
        flag = FLAGS.get(option.name, "--" + option.name.replace("_", "-"))
        if option.value is None or isinstance(option.value, bool):
            return flag
        if isinstance(option.value, tuple):
            return " ".join(f"{flag} {_quoted(each)}" for each in option.value)
        if option.key is None:
            return f"{flag} {_quoted(str(option.value))}"
        return f"{flag} {_quoted(f'{option.key}={option.value}')}"

    def action(self, action: Action) -> str:
        return f"`railflow {action.name}`"


def _quoted(value: str) -> str:
    """The value as a shell takes it whole."""
    if re.fullmatch(r"[\w.,=/%+-]+", value):
        return value
    if re.search(r"[\"$`!\\]", value):
        return "'" + value.replace("'", "'\\''") + "'"
    return f'"{value}"'
