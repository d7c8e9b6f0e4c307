"""The work of ``rest2 series`` and `clear_sky_at`: from a request to a series of one site, or of many."""

from itertools import chain

from rest2cli.core.progress import Show, silent
from rest2cli.engine.inputs.origins import summary_lines
from rest2cli.files.skyline import read_skyline
from rest2cli.series.opening import TimelineFiles, open_timeline
from rest2cli.series.request import SeriesRequest
from rest2cli.series.site import Series
from rest2cli.series.sites import SitesSeries


def open_series(request: SeriesRequest, show: Show = silent, in_processes: bool = False) -> Series | SitesSeries:
    """Each file is opened here, once. Many sites may be computed ``in_processes``."""
    series: Series | SitesSeries
    if request.sites is not None:
        series = SitesSeries(request, in_processes, show)
    else:
        spec = request.spec(request.plane).behind(read_skyline(request.horizon))
        files = TimelineFiles(request, show)
        series = Series(
            open_timeline(request, files, [spec.model], summed=bool(spec.period)), spec, request.with_inputs
        )
    if prepare := series.spec.model.prepare:
        prepare(series.skies(), show)
    series.summary.add_notes(chain(series.spec.warnings, request.warnings))
    return series


def series_summary(series: Series | SitesSeries) -> list[str]:
    """Once all blocks have been taken."""
    series.summary.warn_if_no_daylight()
    return summary_lines(series.source, "row", series.description(), series.summary)
