"""The chain's order, and the slab of the plane that each vehicle answers for."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Vehicle


def chain_order(vehicles: Iterable[Vehicle]) -> list[Vehicle]:
    return sorted(vehicles, key=lambda vehicle: (vehicle.x, vehicle.y, vehicle.id))


def slab_of(xy: NDArray[np.float64], chain: Sequence[Vehicle]) -> NDArray[np.intp]:
    """Return, for each point, the place in the chain of the vehicle whose slab holds it.

    A slab runs from just after the previous vehicle up to and including its own, in (x, y)
    order, and the last has no end. The paper's equation 4 leaves a gap and overlaps instead.
    """
    # numpy orders complex numbers by real part, then by imaginary part.
    ends = np.array([complex(vehicle.x, vehicle.y) for vehicle in chain[:-1]], dtype=complex)
    return np.searchsorted(ends, xy[:, 0] + 1j * xy[:, 1], side="left")
