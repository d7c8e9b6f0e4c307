"""The work of ``rest2 diff``: reading results back, and comparing them."""
