"""Sites in time: the work of ``rest2 series``, and the rows that validate and turbidity stand on too."""
