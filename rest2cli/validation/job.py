"""The work of ``rest2 validate`` and `validate`: from a request to a comparison."""

from dataclasses import replace

from rest2cli.core.errors import InputError
from rest2cli.core.notes import Option
from rest2cli.core.progress import Show, silent
from rest2cli.files.skyline import read_skyline
from rest2cli.series.opening import TimelineFiles, open_timeline
from rest2cli.validation import benchmark
from rest2cli.validation.comparison import Comparison, reference_of
from rest2cli.validation.request import ValidateRequest


def compare_with_models(request: ValidateRequest, show: Show = silent) -> Comparison:
    specs = request.specs(read_skyline(request.horizon))
    if request.benchmark:
        constants = {**benchmark.CONSTANTS, **request.constants}
        request = replace(request, benchmark=False, tables=[benchmark.table()], constants=constants)
    models = [spec.model for spec in specs]
    timeline = open_timeline(request, TimelineFiles(request, show), [*models, reference_of(models)])
    if "net_ir" in request.reading.columns and timeline.table and "net_ir" not in timeline.table.columns:
        raise InputError(
            f"{timeline.source}: {Option('net_ir')} needs a column of net infrared beside the measurements"
        )
    comparison = Comparison(timeline, specs, request.clear_test, show)
    if not request.drift:
        comparison.warn_of_clouds()
    return comparison
