"""Parse delimited text: its cells, headings, numbers and times."""
