"""The options that series, validate and turbidity share. Nothing here needs an extra, so --help always works."""

from itertools import chain

import click

from rest2cli.cli.grouped import GroupedOption
from rest2cli.core.errors import InputError, quoted
from rest2cli.core.quantities import ATMOSPHERE, BOTH_BANDS, COLUMN_NAMES, SITE, TURBIDITIES, describe
from rest2cli.files.format import LABELS

PLACE, AIR, FILES = "Site and time", "Air and ground", "Reading files"
_GROUPS = {
    **dict.fromkeys(SITE, PLACE),
    **dict.fromkeys(("zenith", "distance"), PLACE),
    **dict.fromkeys((*TURBIDITIES, "alpha", "alpha1", "alpha2", "ssa", "ssa1", "ssa2"), AIR),
}
_BRIEF = {
    "latitude": "Degrees, north positive.",
    "longitude": "Degrees, east positive.",
    "elevation": "Above sea level, m.",
    "beta": "Angstrom turbidity: the AOD at 1000 nm.",
    "alpha": "Angstrom exponent. Default 1.3. Or --alpha1, --alpha2.",
    "ssa": "Single-scattering albedo. Or --ssa1 (0.95), --ssa2 (0.9).",
    "albedo": "Of the ground around the site. Default 0.2.",
}
_SHORT = {"latitude": ["--lat"], "longitude": ["--lon"]}


def named_columns(ctx: click.Context, parameter: click.Parameter, requests: tuple[str, ...]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for request in requests:
        name, _, heading = request.partition("=")
        if name not in COLUMN_NAMES or not heading:
            raise InputError(
                f"{parameter.opts[0]} {quoted(request)}: expected {parameter.metavar}, with NAME one of "
                f"{', '.join(COLUMN_NAMES)}"
            )
        if columns.setdefault(name, heading) != heading:
            raise InputError(f"{parameter.opts[0]}: {name} is named twice")
    return columns


def constant_options(*without: str, as_text: bool = False) -> list[click.Parameter]:
    """An option for each input. Its value is a number or, ``as_text``, whatever was typed."""
    options: list[click.Parameter] = []
    for name in dict.fromkeys((*_GROUPS, *ATMOSPHERE)):
        if name not in without:
            limits = describe(name)
            shown = limits.default is not None and name not in (*SITE, "distance") and (as_text or name != "water")
            text = ", ".join(filter(None, [limits.meaning[0].upper() + limits.meaning[1:], limits.unit]))
            text = _BRIEF.get(name) or text + (f". Default {limits.default:g}." if shown else ".")
            flags, group = [f"--{name.replace('_', '-')}", *_SHORT.get(name, []), name], _GROUPS.get(name, AIR)
            options.append(
                GroupedOption(
                    flags,
                    group,
                    metavar="X",
                    help=text,
                    hidden=name in chain(*BOTH_BANDS.values()),
                    type=str if as_text else float,
                )
            )
    return options


def climatology_option() -> click.Parameter:
    text = "Fill gaps in the haze with the month's usual."
    return GroupedOption(["--climatology"], AIR, is_flag=True, help=text)


def table_options(*without: str) -> list[click.Parameter]:
    return [
        GroupedOption(["--timezone"], PLACE, metavar="ZONE", help="A name or offset, for bare times and for writing."),
        GroupedOption(
            ["--step"], PLACE, metavar="LENGTH", help="As in 10min or 1h. For a table, found from its times."
        ),
        GroupedOption(
            ["--label"],
            PLACE,
            type=click.Choice(LABELS),
            metavar="WHAT",
            help="instant; or the start, middle or end of a mean.",
        ),
        GroupedOption(
            ["--column", "columns"],
            FILES,
            metavar="NAME=HEADING[:UNIT]",
            multiple=True,
            callback=named_columns,
            help="As in water=vapour:mm. Repeatable.",
        ),
        GroupedOption(["--shift"], FILES, metavar="LENGTH", help="Add to the times, as in 30min or -1h."),
        GroupedOption(
            ["--date-order"],
            FILES,
            type=click.Choice(["dmy", "mdy", "ymd"]),
            metavar="ORDER",
            help="dmy, mdy or ymd, for dates such as 01/02/2024.",
        ),
        GroupedOption(
            ["--atmosphere"], FILES, metavar="FILE", multiple=True, help="Inputs, joined by time. Repeatable."
        ),
        GroupedOption(["--download"], AIR, is_flag=True, help="Each hour's air, from NASA POWER."),
        GroupedOption(["--tolerance"], FILES, metavar="LENGTH", help="How far --atmosphere reaches. Default 30min."),
        *constant_options(*without),
    ]
