"""Formats that we know and do not read. Each is named, with what to take instead."""

import codecs
import re

from rest2cli.core.errors import InputError

_JSON = rb"\s*[\[{]\s*[\"{\[]"
_TMY2 = rb" ?\d{5} [^\n]{20,40} [NS] +\d+ +\d+ [EW] +\d+ +\d+ +-?\d+\s+\d{20}"
# By how a file begins.
_FORMATS = {
    _JSON + rb'.*"outputs"': "PVGIS's JSON. Download it as CSV",
    _JSON + rb'.*"parameter"': "NASA POWER's JSON. Download it as CSV",
    _JSON: "JSON. Download or save it as CSV",
    _TMY2: "TMY2. Download that station's TMY3 or EPW file",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, and perhaps a download that failed. Download it as CSV",
    rb"GRIB": "GRIB. Download it as NetCDF",
}


def refuse_unread_format(start: bytes, source: str) -> None:
    text = start[:8192].removeprefix(codecs.BOM_UTF8)
    for pattern, words in _FORMATS.items():
        if re.match(pattern, text, re.DOTALL):
            raise InputError(f"this is {words}", source)
