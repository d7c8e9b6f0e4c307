"""The equations of REST2, the sun and the atmosphere, as pure functions on arrays.

Equation numbers are those of Gueymard (2008), Solar Energy 82, 272-285, unless a module names another source.
"""
