"""Decide where each input comes from.

The same rules serve every command and function.

Options, tables, grids and maps each offer values as an `InputSource`. `resolve` ranks the sources, and its result
builds the cases and the summary of where their inputs came from.
"""
