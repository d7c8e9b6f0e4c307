"""From resolved inputs to results, for a site, many sites or a chunk of a grid.

cases -> the sun at each moment -> the sky -> plane and horizon -> means or sums
"""
