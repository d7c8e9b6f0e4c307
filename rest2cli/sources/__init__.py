"""The tables that people have, each read into one `table.Table`. Nothing downstream knows a provider.

file -> containers -> a provider's Format, or that of a plain table -> delimited cells -> Table -> sense
"""
