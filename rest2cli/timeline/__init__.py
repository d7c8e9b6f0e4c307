"""Rows in time, with their inputs and the sun placed: what series, validate and turbidity all stand on."""
