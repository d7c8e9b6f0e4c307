"""A table's measurements and each model's values beside them, held in memory: clear spells span many rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.findings import Findings
from rest2cli.core.model import Model
from rest2cli.core.notes import Option, column_option
from rest2cli.core.progress import Show
from rest2cli.core.quantities import MEASURABLE
from rest2cli.core.summary import Summary
from rest2cli.engine import steps
from rest2cli.engine.outputs import OutputSpec, on_plane
from rest2cli.files.look_alikes import advice_on
from rest2cli.files.rows import Rows
from rest2cli.files.table import Table
from rest2cli.physics.columns import Array, Integers, Mask
from rest2cli.physics.sky import extraterrestrial
from rest2cli.series.timeline import Timeline
from rest2cli.validation.references import reference_columns
from rest2cli.validation.retrieval import esra_linke

_REFERENCE = ("dni", "ghi")


@dataclass
class Readings:
    """A value for each row of the table."""

    lines: Integers
    time: Array
    offset: Array
    middle: Array  # of the row's interval
    zenith: Array
    azimuth: Array
    dni_extra: Array
    pressure: Array
    linke: Array  # by ESRA's eq. 35 from measured DNI, or else the input's
    net_ir: Array | None
    measured: dict[str, Array]  # by component
    modelled: dict[str, dict[str, Array]]  # by model, then by component
    reference: dict[str, Array]  # the sky that clear rows are told by: the first model's that has it all
    skipped: dict[str, Mask]  # by cause, in the order in which the causes were met
    skipped_by: dict[str, Mask]  # by model
    summaries: list[Summary]  # one for each model


def _why_no_measurement(table: Table) -> str:
    if par := next((warning for warning in table.warnings if warning.kind == "par"), None):
        return par.text
    options = " ".join(advice_on([table], MEASURABLE)) or f"{column_option('ghi')}"
    return f"found no measured dni, dhi or ghi. Name them, as in {options}"


def read_beside_models(
    timeline: Timeline,
    asked: Sequence[OutputSpec],
    reference: Model,
    remarks: list[str],
    show: Show,
) -> Readings:
    """``asked`` has a spec for each model, with no outputs yet."""
    assert timeline.table is not None
    columns = reference_columns(timeline.table, MEASURABLE, remarks)
    if asked[0].plane and "poa_global" not in columns:
        raise InputError(
            f"a plane needs a sensor in it, and no poa_global was found. Name it with {column_option('poa_global')}",
            timeline.source,
        )
    if not asked[0].plane and "poa_global" in columns:
        del columns["poa_global"]
        remarks.append(
            f"poa_global is not compared without its plane: give {Option('surface_tilt')} or {Option('tracker')}"
        )
        if not columns:
            raise InputError(remarks[-1], timeline.source)
    if not columns:
        raise InputError(f"{timeline.source}: {_why_no_measurement(timeline.table)}")
    asked = [replace(each, outputs=tuple(name for name in columns if name in each.model.outputs)) for each in asked]
    size, start = timeline.size, 0
    for spec in asked:
        if spec.model.prepare:
            spec.model.prepare(timeline.skies(spec), show)

    def blank(names: Sequence[str]) -> dict[str, Array]:
        return {name: np.full(size, np.nan) for name in names}

    time, offset, middle, zenith, azimuth, top, pressure, linke, net_ir = np.full((9, size), np.nan)
    readings = Readings(
        np.zeros(size, np.int64), time, offset, middle, zenith, azimuth, top, pressure, linke,
        net_ir if "net_ir" in timeline.table.columns else None,
        measured=blank([*columns]),
        modelled={each.model.name: blank(each.columns) for each in asked},
        reference=blank([*columns, *_REFERENCE]),
        skipped={},
        skipped_by={each.model.name: np.zeros(size, bool) for each in asked},
        summaries=[timeline.summary() for _ in asked],
    )  # fmt: skip
    for rows in timeline.blocks(max(asked, key=lambda each: bool(each.ranges))):
        part = slice(start, start := start + rows.lines.size)
        readings.lines[part], time[part], offset[part] = rows.lines, rows.time, rows.offset
        net_ir[part] = rows.values.get("net_ir", np.nan)
        for name, column in columns.items():
            readings.measured[name][part] = rows.values[column]
        for spec, summary in zip(asked, readings.summaries, strict=True):
            findings = _add_model(readings, timeline, rows, part, spec, summary, spec.model.name == reference.name)
            summary.add(findings, rows.lines)
            for kind, cause, skipped, *_ in findings:
                if kind == "skipped":
                    readings.skipped.setdefault(cause, np.zeros(size, bool))[part] |= skipped
                    readings.skipped_by[spec.model.name][part] |= skipped
        if reference.name not in readings.modelled:
            spec = OutputSpec(on_plane(reference, asked[0].plane), (), plane=asked[0].plane, horizon=asked[0].horizon)
            _add_model(readings, timeline, rows, part, spec, Summary(), is_reference=True)
        show("rows", start, size)
    return readings


def _add_model(
    readings: Readings,
    timeline: Timeline,
    rows: Rows,
    part: slice,
    spec: OutputSpec,
    summary: Summary,
    is_reference: bool,
) -> Findings:
    samples, model = timeline.sample(rows, spec), spec.model
    targets = [readings.modelled.get(model.name, {}), readings.reference if is_reference else {}]
    spec = replace(spec, outputs=tuple(dict.fromkeys([*spec.outputs, *targets[1]])))
    means = steps.means(spec, samples, steps.compute(spec, samples), summary)
    if spec.horizon:
        azimuth = samples.azimuth(samples.times, samples.moments.of_cases(np.arange(rows.lines.size)))
        is_hidden = spec.horizon.hides(samples.sampled_zenith, azimuth) & (samples.sampled_zenith <= 90)
        samples.cases.findings.note(
            "skipped", "the sun is behind the skyline", samples.moments.by_case(np.logical_or, is_hidden)
        )
    for target in targets:
        for name, values in target.items():
            values[part] = means[name]
    if is_reference:
        cases, air = samples.cases, samples.cases.air()
        readings.middle[part], readings.zenith[part], readings.pressure[part] = samples.middle, samples.zenith, air[0]
        readings.dni_extra[part] = extraterrestrial(samples.distance)
        if not timeline.inputs.given("zenith"):
            readings.azimuth[part] = samples.azimuth(samples.middle)
        if "dni" in readings.measured:
            readings.linke[part] = esra_linke(samples, readings.measured["dni"][part])
        elif model.needs_turbidity:
            readings.linke[part] = cases["linke"]
    return samples.cases.findings
