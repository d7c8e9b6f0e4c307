"""Help that lists a command's options under headings."""

from collections.abc import Sequence
from typing import Any

import click

ORDER = ("Site", "Time", "Aerosol", "Air and ground", "Reading files", "Comparison", "Plane", "Results")


class Option(click.Option):
    def __init__(self, declarations: Sequence[str], group: str = "Results", **settings: Any) -> None:
        super().__init__(declarations, **settings)
        self.group = group


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {group: [] for group in ORDER}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups[parameter.group if isinstance(parameter, Option) else "Results"].append(record)
        for group, records in groups.items():
            if records:
                with formatter.section(group):
                    formatter.write_dl(records, col_max=26)
