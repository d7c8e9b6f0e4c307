"""The tables that people have, each read in one direction into a `table.Table`. Nothing downstream knows a provider.

bytes (containers) -> layout (providers) -> typed blocks (delimited, or grid_cell for NetCDF) -> checks -> Table
"""
