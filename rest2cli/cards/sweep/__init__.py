"""The work of ``rest2 sweep``: every combination of some values of the inputs."""
