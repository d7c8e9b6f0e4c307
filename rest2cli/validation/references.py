"""Which of a table's columns a model is set against."""

from collections.abc import Iterable

from rest2cli.core.quantities import CLEAR_SKY
from rest2cli.files.table import Table


def reference_columns(table: Table, components: Iterable[str], remarks: list[str]) -> dict[str, str]:
    """By component: the measurement or, in a file of modelled irradiance, the clear sky if it has one."""
    filled = {name: column for name, column in table.columns.items() if table.survey.extents[name].count}
    is_measured = any(column.role == "measurement" for column in filled.values())
    references = {}
    for name in components:
        own, clear = filled.get(name), CLEAR_SKY.get(name, "")
        if clear in filled and not (own and own.named) and (filled[clear].named or not is_measured):
            references[name] = clear
        elif own:
            references[name] = name
    if modelled := [filled[column].origin for column in references.values() if filled[column].role == "model"]:
        remarks.append(f"the irradiance in {', '.join(modelled)} is modelled, not measured")
    return references
