"""Results as text: writing them, reading them back and comparing them."""
