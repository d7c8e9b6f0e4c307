"""The work of the REST2 v7 program: read card files (decks), compute them, and write and compare their results."""
