"""A user's text as a cell of CSV."""

import re

from rest2cli.core.errors import printable

NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)


def text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula."""
    text = printable(text)
    if text.lstrip().startswith(("=", "+", "-", "@")) and not NUMBER.fullmatch(text.replace(",", ".")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"') else text
