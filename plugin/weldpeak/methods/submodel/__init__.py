"""The strain energy density itself, from a refined patch of the model's own elements. It needs no ring or constant.

Start with `method`. `solving` has `weldpeak.patches` solve a patch, `readings` turns what is kept of it into ranges,
`band` makes the band of those, and `picture` draws it.
"""
