"""Every table is searched for evidence against the way that it was read.

Where its provider is known to do it both ways, the table is corrected, and that is said. Otherwise there is a
warning, with the option that mends it. The air is checked later, as the model will get it: see `check_air`.
"""

from dataclasses import replace

from rest2cli.files.checks import clock, irradiance, site, water
from rest2cli.files.checks.evidence import Evidence
from rest2cli.files.table import Reading, Table

# Each may rely on those before it.
_CHECKS = (site.check_side, site.check, water.check_fillers, water.check_tenths, irradiance.check, clock.check)


def checked(table: Table, reading: Reading) -> Table:
    evidence = Evidence(table, reading)
    for check in _CHECKS:
        if (corrected := check(table, evidence)) is not None:
            table, evidence = corrected, Evidence(corrected, reading)
    return replace(table, samples={table.source: evidence.rows.thinned()})
