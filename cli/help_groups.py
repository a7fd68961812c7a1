"""A command's `--help` with its options in groups, the everyday ones first."""

import click

# An option that is not listed here is the command's own, and comes first.
GROUPS = {
    "Network and results": "--network --report --by --split-by --explain --out --save --json",
    "What may move": (
        "--scope --lot --fair --max-moves --max-detour --move-cost --cost --require-all"
    ),
    "Reversals": "--turns --reversal-cost",
    "The search": (
        "--time-limit --gap --patience --method --seed --compare --solver-terms --verbose "
        "--jobs --scheduler"
    ),
    "Reading your files": (
        "--shipments --column --where --sheet --decimal --encoding --layer --snap --unit-lengths"
    ),
    "Other": "--force --help",
}


class GroupedHelp(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            max(option.opts, key=len): record
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx))
        }
        shared = {
            title: [records.pop(flag) for flag in flags.split() if flag in records]
            for title, flags in GROUPS.items()
        }
        for title, rows in {"Options": [*records.values()], **shared}.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
