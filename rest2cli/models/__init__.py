"""The clear-sky models, one a file, behind `rest2cli.core.model.Model`."""

from importlib import import_module

from rest2cli.core.errors import InputError, quoted
from rest2cli.core.model import Model

ALL = (
    "rest2", "cpcr2", "bird", "solis", "molineaux", "esra", "dumortier", "modtran-fit", "ineichen", "kasten",
    "wmo", "bourges", "perrin",
)  # fmt: skip
NAMES = (*ALL, "solis-spectral")  # which needs libRadtran, and so comes only by name


def load(name: str) -> Model:
    """A model's module, and any library behind it, is imported only when it is asked for."""
    if name not in NAMES:
        raise InputError(f"there is no model {quoted(str(name))}; expected one of {', '.join(NAMES)}")
    return import_module(f"{__name__}.{name.replace('-', '_')}").MODEL
