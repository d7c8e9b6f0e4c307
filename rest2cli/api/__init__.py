"""The Python functions that `rest2cli` exports."""
