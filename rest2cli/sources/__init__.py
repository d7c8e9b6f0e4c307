"""The tables that people have. One module a provider, and `delimited` for a table that no provider claims."""
