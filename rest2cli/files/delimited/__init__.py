"""Delimited text: its cells, headings, numbers and times."""
