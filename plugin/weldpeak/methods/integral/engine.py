"""What does the costly steps of the integral: NumPy, or on a large solid model the compiled kernels."""

from typing import NamedTuple

from weldpeak.methods.integral.domain import DomainSearch
from weldpeak.methods.integral.obstacles import ObstacleSearch
from weldpeak.methods.integral.work import Quadrature
from weldpeak.model.mesh import Mesh

# Stations times result sets. For fewer, the kernels would hardly repay the seconds of their first compilation.
COMPILED_FROM_VALUES = 1000


class Engine(NamedTuple):
    obstacle_search: type[ObstacleSearch] = ObstacleSearch
    domain_search: type[DomainSearch] = DomainSearch
    quadrature: type[Quadrature] = Quadrature


def engine_for(mesh: Mesh, value_count: int) -> Engine:
    """Either gives the same values, but for the rounding of single precision."""
    if mesh.is_plane or value_count < COMPILED_FROM_VALUES:
        return Engine()

    from weldpeak.methods.integral.compiled import machine_code, quadrature, searches  # loads LLVM

    if not machine_code.can_be_kept():
        return Engine()
    return Engine(searches.CompiledObstacleSearch, searches.CompiledDomainSearch, quadrature.CompiledQuadrature)
