"""Pure functions on arrays. They know nothing of files, cards or options.

Equation numbers are those of Gueymard (2008), Solar Energy 82, 272-285, unless a module names another source.
"""
