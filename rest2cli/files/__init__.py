"""Read users' tables into a `table.Table`, and write results in other programs' formats.

A file is unpacked (`containers`), its format is recognised (`providers`), its cells are parsed (`delimited`, or
`grid_cell` for NetCDF), and the result is checked (`checks`). No later layer needs to know the provider.
"""
