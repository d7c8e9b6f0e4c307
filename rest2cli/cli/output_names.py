"""An output whose name says another format than it holds."""

import os

import click
from click.core import ParameterSource

from rest2cli.cli.console import say
from rest2cli.core.errors import printable

# What each well-known ending says.
_SAYS = {
    "csv": "CSV", "tsv": "tab-separated text", "parquet": "Parquet", "feather": "Feather", "json": "JSON",
    "xls": "Excel 97", "xlsx": "Excel", "ods": "OpenDocument", "html": "HTML", "htm": "HTML", "pdf": "PDF",
    "png": "PNG", "svg": "SVG", "tif": "GeoTIFF", "tiff": "GeoTIFF", "nc": "NetCDF", "nc4": "NetCDF", "grib": "GRIB",
    "zarr": "Zarr", "epw": "EPW", "wea": "WEA", "zip": "zip", "bz2": "bzip2", "xz": "xz",
}  # fmt: skip


def is_gzip(path: str | None) -> bool:
    return (path or "").lower().endswith(".gz")


def ending_of(path: str | None) -> str:
    """Before any .gz."""
    return os.path.splitext((path or "").lower().removesuffix(".gz"))[1][1:]


def warn_of_name(path: str | None, holds: str, has_format: bool = True) -> None:
    """``holds`` is a choice of --format, or an ending. A --format that the user gave is taken at its word."""
    ctx, says = click.get_current_context(), _SAYS.get(ending_of(path))
    is_chosen = has_format and ParameterSource.COMMANDLINE in map(ctx.get_parameter_source, ("form", "format"))
    if says and says != _SAYS.get(holds) and not is_chosen and not ctx.params.get("quiet"):
        choices = (
            choice
            for option in ctx.command.params
            if "--format" in option.opts
            for choice in getattr(option.type, "choices", ())
        )
        remedy = f". For that, give --format {ending_of(path)}" if has_format and ending_of(path) in choices else ""
        say([f"rest2: warning: {printable(str(path))} holds {_SAYS.get(holds, 'plain text')}, and not {says}{remedy}"])
