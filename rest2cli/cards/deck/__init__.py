"""Read the card file (deck) of REST2 v7.

The manual's field names, such as uo and rog, are used only in `cards`.
"""
