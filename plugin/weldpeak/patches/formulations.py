"""The stress within a coarse element, as each kind of solver forms it from the displacements.

A brick that is integrated as it stands locks, so solvers soften it in one of three ways. Only with the same way are its
nodal forces those that the solver balanced.
"""

from enum import Enum, auto

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.frozen import frozen
from weldpeak.model.elements import Element, element, quadrature
from weldpeak.model.shapes import Shape

_IDENTITY = np.eye(3)
_FAR_CORNER_SHARE = (5 - np.sqrt(5)) / 20
# The four Gauss points of a tetrahedron, in natural coordinates.
TETRAHEDRON_POINTS = _FAR_CORNER_SHARE + (1 - 4 * _FAR_CORNER_SHARE) * element(Shape.TETRAHEDRON, False).nodes


class Formulation(Enum):
    """Each applies to one kind of brick, and leaves all other elements plain."""

    PLAIN = auto()
    REDUCED = auto()  # twenty nodes, eight Gauss points
    MEAN_DILATATION = auto()  # eight nodes; the B-bar method of Hughes
    INCOMPATIBLE_MODES = auto()  # eight nodes; Wilson's, in Taylor's form

    def applies_to(self, kind: Element) -> bool:
        if self is Formulation.PLAIN:
            return True
        return kind.shape == Shape.BRICK and kind.quadratic == (self is Formulation.REDUCED)


@frozen
class GaussPoints:
    """The stress in the elements of one kind.

    Attributes
    ----------
    natural : (points, 3)
    places : (elements, points, 3)
        In mm.
    gradients : (elements, points, 3, nodes)
        Of the shape functions, per mm.
    volumes : (elements, points)
        In mm^3.
    stress : (elements, points, sets, 3, 3)
        By Hooke's law, for a shear modulus of 1.
    """

    kind: Element
    natural: Floats
    places: Floats
    gradients: Floats
    volumes: Floats
    stress: Floats

    @classmethod
    def of(
        cls, kind: Element, formulation: Formulation, points: Floats, displacements: Floats, poisson: Floats
    ) -> "GaussPoints":
        """From `points` (elements, nodes, 3) and `displacements` (elements, nodes, sets, 3); `poisson` (elements,)."""
        formulation = formulation if formulation.applies_to(kind) else Formulation.PLAIN
        natural, weights = _rule(kind, formulation)
        derivatives = kind.derivatives(natural).swapaxes(0, 1)
        jacobians = derivatives @ points[:, None]
        gradients = np.linalg.inv(jacobians) @ derivatives
        volumes = np.abs(np.linalg.det(jacobians)) * weights
        distortion = np.einsum("epjn,ensi->epsij", gradients, displacements, optimize=True)
        if formulation is Formulation.MEAN_DILATATION:
            dilatation = np.einsum("epsii->eps", distortion)
            mean = np.einsum("eps,ep->es", dilatation, volumes / volumes.sum(axis=1, keepdims=True))
            distortion += (mean[:, None] - dilatation)[..., None, None] * _IDENTITY / 3
        stress = hooke(distortion, poisson)
        if formulation is Formulation.INCOMPATIBLE_MODES:
            stress = _relaxed(stress, _bubble_gradients(kind, natural, points, volumes), volumes, poisson)
        return cls(kind, natural, kind.values(natural) @ points, gradients, volumes, stress)

    def nodal_forces(self, stress: Floats) -> Floats:
        """(elements, nodes, sets, 3) in N: those that balance a `stress` in MPa, shaped like the attribute."""
        return np.einsum("epsij,epjn->ensi", stress, self.gradients * self.volumes[..., None, None], optimize=True)

    def stress_at_corners(self) -> Floats:
        """(elements, corners, sets, 3, 3): extrapolated linearly, as solvers do."""
        to_corners = np.linalg.pinv(element(self.kind.shape, False).values(self.natural))
        return np.einsum("cp,epsij->ecsij", to_corners, self.stress, optimize=True)


def hooke(distortion: Floats, poisson: Floats) -> Floats:
    """The stress over the shear modulus, H + H^T + 2 nu / (1 - 2 nu) trace(H) I.

    H is the gradient of the displacement (elements, ..., 3, 3), and `poisson` is (elements,).
    """
    of_dilatation = np.einsum("e,e...ii->e...", 2 * poisson / (1 - 2 * poisson), distortion)
    return distortion + distortion.swapaxes(-1, -2) + of_dilatation[..., None, None] * _IDENTITY


def _rule(kind: Element, formulation: Formulation) -> tuple[Floats, Floats]:
    if kind.shape == Shape.TETRAHEDRON:
        return TETRAHEDRON_POINTS, np.full(4, 1 / 24)
    return quadrature(kind.shape, 3 if kind.quadratic and formulation is Formulation.PLAIN else 2)


def _bubble_gradients(kind: Element, natural: Floats, points: Floats, volumes: Floats) -> Floats:
    """(elements, points, 3, 3 modes): of 1 - xi^2 along each axis, with the Jacobian of the element's centre."""
    at_centre = kind.derivatives(kind.centre)[:, 0] @ points
    scale = np.abs(np.linalg.det(at_centre))[:, None] / volumes
    return np.einsum("eja,pa,ep->epja", np.linalg.inv(at_centre), -2 * natural, scale)


def _relaxed(stress: Floats, bubbles: Floats, volumes: Floats, poisson: Floats) -> Floats:
    """The stress once each element's nine incompatible modes have taken the sizes at which they bear no force."""
    modes = np.einsum("ki,epja->epkaij", _IDENTITY, bubbles).reshape(*volumes.shape, 9, 3, 3)
    mode_stress = hooke(modes, poisson)
    stiffness = np.einsum("epmij,epnij,ep->emn", modes, mode_stress, volumes, optimize=True)
    forces = np.einsum("epmij,epsij,ep->ems", modes, stress, volumes, optimize=True)
    return stress - np.einsum("ems,epmij->epsij", np.linalg.solve(stiffness, forces), mode_stress, optimize=True)
