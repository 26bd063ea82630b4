"""Questions that have no RMS response for an answer."""

from collections.abc import Sequence

import numpy as np

from femdamp.dynamics.frequency.rms import never_decays
from femdamp.dynamics.spectra.spectrum import UnitWhite
from femdamp.dynamics.system import System
from femdamp.errors import InputError


def check_devices(system: System, exponents: Sequence[float]) -> None:
    if any(exponent != 1 for exponent in exponents) and UnitWhite() in system.spectra:
        raise InputError(
            "What a nonlinear damper does depends on how hard the load is, and white noise of unit H2 norm "
            "has no real intensity",
            "Give every load a spectrum, or use exponent = 1",
            place="[[loads]]",
        )


def check_loads(system: System, reduced: bool) -> None:
    """A reduced system would hide that a white force on a massless freedom passes straight to an output."""
    analysis = system.analysis
    if not system.loads.any():
        raise InputError(
            "No load acts on anything that can move",
            "Check the loads' nodes and directions against the supports and the plane",
            place="[[loads]]",
        )
    if not (system.outputs.rows.count_nonzero() or system.outputs.ground.any()):
        raise InputError(
            "None of the responses can move",
            "Check their nodes and directions against the supports and the plane",
            place="[[responses]]",
        )
    massless = np.flatnonzero(analysis.mass.diagonal() == 0)
    loads, rows = system.loads[massless][:, system.white], system.outputs.rows[:, massless]
    if not reduced or not loads.any() or system.damping.coefficients(np.zeros(1)).any():
        return
    from scipy.sparse.linalg import spsolve

    analysis.lowest(1)  # a mechanism is the more basic error
    shapes = spsolve(analysis.stiffness[massless][:, massless].tocsc(), loads).reshape(loads.shape)
    if np.abs(rows @ shapes).max() > 1e-7 * abs(rows).max() * np.abs(shapes).max():
        raise never_decays()
