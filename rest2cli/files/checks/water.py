"""Some files of one format have their water in tenths of a mm."""

from rest2cli.core.notes import Note
from rest2cli.engine.inputs.plausibility import water_misfit
from rest2cli.files.checks.evidence import Evidence
from rest2cli.files.table import Table


def check(table: Table, evidence: Evidence) -> Table | None:
    column = table.columns.get("water")
    if column is None or column.is_insisted or not table.format.water_may_be_in_tenths:
        return None
    misfit = water_misfit(evidence.__getitem__, evidence.middle)
    if misfit is None or misfit.factor > 1:
        return None
    text = f"the water {misfit.finding}. It was read in tenths of a mm, as some such files have it"
    table.warnings.append(Note("tenths", text))
    return table.scaled({"water": misfit.factor})
