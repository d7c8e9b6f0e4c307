"""The card file of REST2 v7. The names of its fields (uo, rog, ...) stay in this package."""
