"""The REST2 v7 program, whole: reading decks, running them, the result file, sweeps and diff."""
