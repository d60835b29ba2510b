"""What does the costly steps of the integral: NumPy, or on a large solid model the compiled kernels."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from weldpeak.kernels import NoKernelError
from weldpeak.methods.integral.domain import DomainSearch
from weldpeak.methods.integral.obstacles import ObstacleSearch
from weldpeak.methods.integral.work import Quadrature
from weldpeak.model.mesh import Mesh

Result = TypeVar("Result")

# Stations times result sets. For fewer, the kernels would hardly repay the seconds of their first compilation.
COMPILED_FROM_VALUES = 1000


class Engine(NamedTuple):
    obstacle_search: type[ObstacleSearch] = ObstacleSearch
    domain_search: type[DomainSearch] = DomainSearch
    quadrature: type[Quadrature] = Quadrature


def with_engine(work: Callable[[Engine], Result], mesh: Mesh, value_count: int) -> Result:
    """Either engine gives the same result, but for the rounding of single precision."""
    if mesh.is_plane or value_count < COMPILED_FROM_VALUES:
        return work(Engine())
    from weldpeak.methods.integral.compiled import quadrature, searches

    compiled = Engine(searches.CompiledObstacleSearch, searches.CompiledDomainSearch, quadrature.CompiledQuadrature)
    try:
        return work(compiled)
    except NoKernelError:
        return work(Engine())
