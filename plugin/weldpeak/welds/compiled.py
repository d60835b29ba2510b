"""Names the kernels of the search for welds."""

from weldpeak.kernels import Kernel


def kernel(name: str) -> Kernel:
    """A function of `surface_kernels`."""
    return Kernel(f"{__package__}.surface_kernels", name, uses=("model/links.py",))
