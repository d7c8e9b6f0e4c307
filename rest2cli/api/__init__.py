"""The Python door: the functions that `rest2cli` exports."""
