"""Weld toes and roots: where they lie in a mesh, and what is measured at them.

A *finder* recognises one way of drawing a weld and returns `Welds`: a set of *lines*, each a toe or a root. The
corner nodes along a line are its *stations*. Each has a local frame, made of the tangent to the line and the
bisector of the notch. The two surfaces that meet at a line are its *flanks*, and the angle between them, through
the air, is the *opening angle* (2 alpha in the literature). Lengths are in mm and angles in degrees.

Entry points:

- `finders`: the list of finders, and the joining of their lines.
- `survey`: what is measured at the joined lines.

The outside of the mesh:

- `faces`: the element faces that belong to one element only.
- `surface`: those faces, joined by half-edges.
- `sections`: walks over the surface, in the section normal to a line.

Finding sharp notches:

- `edges`: the opening angle at each edge of the surface.
- `gaps`: the corners of a narrow gap, joined into one root.
- `facets`: the edges that only approximate a curved face.
- `chains`: the remaining edges, ordered into lines.
- `lines`: runs these steps, and defines `Welds` and `Stations`.

Measuring at the lines:

- `sizes`: plate thickness, weld leg and root length.
- `tips`: the elements at each station.
- `tip_stress`: their material and averaged stress.
- `symmetry` and `supports`: planes of symmetry, and the modes that they suppress.
"""
