"""Failures of meshing and sampling. Callers word them for the user, since only they know what was meshed."""


class MeshError(Exception):
    """Netgen cannot mesh the geometry."""


class OutsideMeshError(Exception):
    """A stress was asked for at a point that lies in no element."""


class SolveError(Exception):
    """NGSolve cannot factorise a stiffness, or its solution is not finite."""
