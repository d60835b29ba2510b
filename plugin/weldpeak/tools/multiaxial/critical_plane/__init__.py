"""The critical-plane criteria of Carpinteri and Spagnoli, after C. Ronchei (doctoral thesis, Parma, 2016).

Each tilts a plane away from the largest principal direction by an angle of the material, and combines the normal
and the shear action on it. Here stresses and strains are amplitudes, not ranges.

`planes` finds the candidate planes, and `cycle` the actions on them; `stress`, `strain` and `spectral` are the three
criteria. A tensor has the components xx, yy, zz, xy, yz, xz.
"""
