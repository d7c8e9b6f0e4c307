"""Write a station's report as one self-contained page of HTML, without scripts."""

import base64
import html
import os
from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rest2cli.core.errors import counted, listed, printable
from rest2cli.core.notes import as_flags
from rest2cli.core.version import VERSION
from rest2cli.physics.columns import Mask
from rest2cli.plots import station
from rest2cli.plots.figures import as_dates, render
from rest2cli.validation.comparison import Comparison
from rest2cli.validation.station import findings_of
from rest2cli.validation.statistics import number, scores

_MOST_DAYS = 40  # clear ones that are listed
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 1rem/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 46rem; margin: auto;
       padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.4rem; margin: 0 } h2 { font-size: 1.15rem; margin: 1.6rem 0 .3rem; break-after: avoid }
p, ul { margin: .4rem 0 } ul { padding-left: 1.2rem } li { margin: .25rem 0 }
.faults, .sound { border-left: .3rem solid #d55e00; padding: .1rem .8rem } .sound { border-color: #009e73 }
img { width: 100% } section { break-inside: avoid }
@media print { body { font-size: 10pt } img { max-height: 15cm; object-fit: contain } }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .2rem .45rem; text-align: right; border-bottom: 1px solid #ddd }
:is(th, td):nth-child(-n + 2) { text-align: left } pre { white-space: pre-wrap; font-size: .8rem }
"""


def report_page(comparison: Comparison, clear: Mask) -> bytes:
    timeline, (faults, remarks) = comparison.timeline, findings_of(comparison)
    clock = as_dates(comparison.local_clock[~np.isnan(comparison.measurements.middle)]).astype("datetime64[D]")
    site = ", ".join(f"{name} {value:g}" for name, value in timeline.inputs.site.items())
    title = _text(f"Station report: {os.path.basename(comparison.source)}")
    verdict = (
        f"<h2>What is wrong</h2>{_list(faults)}"
        if faults
        else "<h2>Nothing is wrong</h2><p>No test found a fault, and there is no gap by day.</p>"
    )
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
        f"<p>{_text(f'{clock.min()} to {clock.max()}; {site}. Times are in {timeline.zone}.')}</p>",
        f'<div class="{"faults" if faults else "sound"}">{verdict}</div>{_list(remarks)}',
        _picture("By day and hour", "White has no measurement.", station.carpets(comparison, clear)),
        _picture(
            "By the sun's place",
            "On clear days. A shadow is a blue patch; a tilt makes east and west differ.",
            station.sun_map(comparison, clear),
        ),
        _picture(
            "Day by day",
            "The median of the clear rows. Soiling is a slow fall that ends with a cleaning. "
            "Aerosols that are not in the inputs also change it.",
            station.daily_ratio(comparison, clear),
        ),
        _errors(comparison, clear),
        _clear_days(comparison, clear),
        "<section><h2>Where each input came from</h2><pre>{}</pre>".format(
            "\n".join(_text(as_flags(line)) for line in timeline.description(comparison.measurements.summaries[0]))
        ),
        f"<p>Written by rest2cli {VERSION}.</p></section></body></html>\n",
    ]
    return "\n".join(parts).encode()


def _text(words: str) -> str:
    return html.escape(printable(words))


def _list(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{_text(line)}</li>" for line in lines) + "</ul>"


def _picture(heading: str, caption: str, figure: Figure | None) -> str:
    if figure is None:
        return f"<section><h2>{heading}</h2><p>There are too few clear rows to draw this.</p></section>"
    data = base64.b64encode(render(figure, "png", dpi=160)).decode()
    return (
        f'<section><h2>{heading}</h2><p>{caption}</p><img alt="{heading}" src="data:image/png;base64,{data}"></section>'
    )


def _errors(comparison: Comparison, clear: Mask) -> str:
    rows = [["model", "component", "rows", "measured", "bias %", "RMS %"]]
    for row in (row for row in scores(comparison, None, clear) if row.n > 0):
        rows.append(
            [
                row.model,
                row.component,
                f"{row.n:,.0f}",
                number(row.mean, 1),
                number(row.mbd_percent, 1, "+"),
                number(row.rmsd_percent, 1),
            ]
        )
    cells = "".join(
        "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    )
    table = (
        "<p>On the clear rows. Bias is model minus measurement, in percent of the measured "
        f"mean.</p><table>{cells}</table>"
    )
    return f"<section><h2>The model's errors</h2>{table if rows[1:] else '<p>No row is clear.</p>'}</section>"


def _clear_days(comparison: Comparison, clear: Mask) -> str:
    is_high = comparison.is_measured_by_day & (comparison.measurements.zenith < 85) & ~np.isnan(comparison.solar_day)
    shares = pd.Series(clear[is_high]).groupby(comparison.solar_day[is_high]).mean()
    days = [str(np.datetime64(int(day), "D")) for day in shares.index[shares >= 0.8]]
    words = (
        f"On {len(days):,} of {counted(shares.size, 'day')}, at least 80 % of the rows with the sun over 5° high "
        "are clear"
    )
    return f"<section><h2>Clear days</h2><p>{words}{': ' if days else ''}{listed(days, _MOST_DAYS)}.</p></section>"
