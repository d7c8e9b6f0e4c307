"""Every figure. Only the doors, `cli` and `api`, import them."""
