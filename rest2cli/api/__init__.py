"""The functions that `rest2cli` exports."""
