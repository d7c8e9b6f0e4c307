"""Compute results from inputs, for one site, many sites or a chunk of a grid.

The steps are: resolve and check the inputs of each case, place the sun at each sampled moment, run the model, apply the
horizon and the tilted plane, and take means or sums.
"""
