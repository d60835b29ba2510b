"""Weld toes and roots: where they lie in a mesh, and what is measured at them.

A *finder* recognises one way of drawing a weld and returns `Welds`: a set of *lines*, each a toe or a root. The
corner nodes along a line are its *stations*. Each has a local frame, made of the tangent to the line and the
bisector of the notch. The two surfaces that meet at a line are its *flanks*, and the angle between them, through
the air, is the *opening angle* (2 alpha in the literature). Lengths are in mm and angles in degrees.

Entry points:

- `finders`: the list of finders, and the joining of their lines.
- `survey`: what is measured at the joined lines; `surveyor` measures it.

The outside of the mesh:

- `faces`: the element faces that belong to one element only.
- `surface`: those faces, joined by half-edges; `free_surface` extracts it.
- `face_planes` and `curved_faces`: the flat face through the corners, and the true one through all nodes.
- `sections`: walks over the surface, in the section normal to a line.

Finding sharp notches, in `sharp`:

- `edges`: the opening angle at each edge of the surface.
- `gaps`: the corners of a narrow gap, joined into one root.
- `facets`: the edges that only approximate a curved face.
- `chains`: the remaining edges, ordered into lines.
- `flanks`: the two surfaces at each edge of a line.
- `lines`: makes the stations, and defines `Welds`.

Finding welds that are drawn in other ways:

- `sheets`, `touching` and `bonds`: which faces lie against each other, and which of those are bonded.
- `bonded`: the toes and roots at the rims of the bonds.
- `rounded`: notches with a small radius.
- `bare`, `beads` and `added`: corners without a weld, and the fillets that are put on them.

The welds between shells have a package of their own, `shells`.

Measuring at the lines:

- `sizes`: plate thickness, weld leg and root length.
- `tips`: the elements at each station.
- `tip_stress`: their material and averaged stress.
- `symmetry` and `supports`: planes of symmetry, and the modes that they suppress.
"""
