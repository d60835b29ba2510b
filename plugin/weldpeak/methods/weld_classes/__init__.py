"""The two checks on the codes' detail classes that run beside every method, since no notch stress shows them.

`along` is for cracks that start at the ripples of a weld under stress along it, and `throat` for those that start at
a root which the model does not have. `classes` holds what both share.
"""
