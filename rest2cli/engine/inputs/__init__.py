"""Where each input comes from, decided once for every command and function.

options, tables, grids, maps and defaults -> offers -> resolve -> cases, and the summary of their origins
"""
