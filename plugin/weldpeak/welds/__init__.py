"""Weld toes and roots, found in the mesh alone.

`faces` and `surface` extract the outside, and `edges` measures the angles between them. `gaps` joins the two
corners of a narrow gap into one root, `facets` drops the edges of curved faces, and `chains` orders the
rest. `lines` runs these steps; `sizes`, `tips` and `symmetry` measure what the mesh rules need.
"""
