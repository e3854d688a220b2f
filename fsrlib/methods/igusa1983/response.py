"""`method="igusa1983"` of `secondary_response` and `floor_spectrum`.

Both take two options. `tolerance` is the e of the tuning test. `rule` says how the modes are combined:

- "moments" (Eq. 2.45) integrates against the PSD, which for a spectrum or records is the compatible one;
- "spectrum" (Eqs 2.59 and 2.60) reads the response spectrum itself, with white-noise correlations;
- "simple" (Eq. 2.62) does the same with no peak factors.
"""

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats, one_of, positive_number
from fsrlib._warn import warn
from fsrlib.ground.psd import PSD
from fsrlib.methods.igusa1983.decomposition import ModalFactors, peak_statistics
from fsrlib.methods.igusa1983.parts import TOLERANCE, Subsystems, subsystems
from fsrlib.methods.igusa1983.perturbation import stacked, state_factors
from fsrlib.solvers import stationary
from fsrlib.solvers.conversion import Ground, as_psd, gives_rms, spectrum_ordinates
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.structures.linear import Structure, as_linear
from fsrlib.structures.modal import Modes, modes
from fsrlib.structures.secondary import SecondarySystem

RULES = ("moments", "spectrum", "simple")

_USER = 'the method "igusa1983"'
_HEAVIEST, _HEAVIEST_EFFECTIVE = 0.05, 0.25
_RIGID = 1e3  # rigid equipment is this many times faster than the structure's last mode
_BATCH = 32
_STIFFEST = 0.1  # s; an earthquake has little power at shorter periods


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    rule: str = "moments",
    tolerance: float = TOLERANCE,
) -> tuple[Floats, Floats, Floats]:
    """Total acceleration and displacement relative to the ground by node, and force by spring."""
    building = as_linear(structure, _USER)
    parts, shapes = subsystems(building, secondary), modes(secondary.fixed_base).shapes
    ground = _ground_for(rule, ground, building)
    n, nodes = parts.primary_count, secondary.node_count
    if interaction:
        masses = parts.participation**2
        _warn_if_heavy(masses[n:].sum() / masses[:n].sum(), parts.mass_ratios.max())
    supports = building.floor_rows(secondary.floors) @ modes(building).shapes
    displacement = np.hstack([secondary.static_influence @ supports, shapes])
    force = secondary.force_map @ np.vstack([displacement, np.pad(supports, ((0, 0), (0, nodes)))])
    # Each secondary mode is accelerated by its own spring and dashpot alone.
    acceleration = -shapes @ np.hstack([np.diag(parts.frequencies**2)[n:], parts.damping_matrix[n:]])
    rows = np.vstack([acceleration, np.pad(np.vstack([displacement, force]), ((0, 0), (0, n + nodes)))])
    values = _combined(state_factors(stacked(parts), rows, interaction, tolerance), ground, rule)[0]
    return values[:nodes], values[nodes : 2 * nodes], values[2 * nodes :]


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
    rule: str = "moments",
    tolerance: float = TOLERANCE,
) -> Floats:
    """Total acceleration of equipment (section 4.6), of shape (floor, damping, period)."""
    positive_number("tolerance", tolerance)
    building = as_linear(structure, _USER)
    primary = modes(building)
    ground = _ground_for(rule, ground, building)
    if rule == "moments" and not equipment_mass:
        # Without interaction nothing is perturbed: Eq. 4.72 is the exact cascade.
        return stationary.floor_spectrum(building, as_psd(ground), periods, damping, floors)
    modal_damping = primary.shapes.T @ building.damping @ primary.shapes
    shapes = building.floor_rows(floors) @ primary.shapes
    _warn_if_heavy(equipment_mass / primary.effective_masses.sum(), equipment_mass * np.max(shapes**2))
    period, xi = (values.ravel() for values in np.meshgrid(periods, damping))
    rigid = period == 0
    omega = 2 * np.pi / np.where(rigid, primary.periods[-1] / _RIGID, period)
    values = np.empty((len(floors), len(period)))
    solved = np.flatnonzero(~rigid) if rule == "moments" else np.arange(len(period))
    for row, floor, shape in zip(values, floors, shapes, strict=True):
        if floor == 0:
            row[:] = spectrum_ordinates(ground, period, xi, "sa" if rule == "moments" else "psa")
            continue
        for start in range(0, len(solved), _BATCH):
            batch = solved[start : start + _BATCH]
            ratio = np.where(rigid[batch], 0.05, xi[batch])
            factors = _equipment(
                primary, modal_damping, shape, omega[batch], ratio, equipment_mass, tolerance
            )
            row[batch] = _combined(factors, ground, rule)[:, 0]
        if rule == "moments" and rigid.any():
            # Rigid equipment has no mode of its own: it is only more mass on its floor.
            row[rigid] = stationary.floor_spectrum(
                building, as_psd(ground), np.zeros(1), np.zeros(1), [floor], equipment_mass
            ).item()
    return values.reshape(len(floors), len(damping), len(periods))


def _equipment(
    primary: Modes,
    modal_damping: Floats,
    shape: Floats,
    omega: Floats,
    xi: Floats,
    mass: float,
    tolerance: float,
) -> ModalFactors:
    """The factors of the total acceleration of each oscillator, on the floor that has this modal `shape`."""
    count, n = len(omega), len(shape)
    # Without interaction the mass cancels, and any small one will do.
    root = np.sqrt(mass or 1e-6 * primary.effective_masses.sum())
    damping = np.tile(np.pad(modal_damping, (0, 1)), (count, 1, 1))
    damping[:, n, n] = 2 * xi * omega
    parts = Subsystems(
        np.column_stack([np.tile(primary.frequencies, (count, 1)), omega]),
        damping,
        np.tile(np.append(primary.participation, root), (count, 1)),
        np.tile(root * shape, (count, 1, 1)),
        np.zeros((count, n, n)),
    )
    rows = np.zeros((count, 1, 2 * n + 2))
    rows[:, 0, n], rows[:, 0, -1] = -(omega**2) / root, -2 * xi * omega / root
    return state_factors(parts, rows, mass > 0, tolerance)


def _ground_for(rule: str, ground: Ground, building: Structure) -> Ground:
    one_of("rule", rule, RULES)
    if rule == "moments":
        return as_psd(ground)
    if not isinstance(ground, PSD) and (period := modes(building).periods[0]) < _STIFFEST:
        warn(
            f'rule="{rule}" takes the ground for white noise up to the modes of the structure, whose longest '
            f"period is only {period:.2g} s: tuned ordinates may be several times too high, so check "
            'them with method="history"'
        )
    return ground


def _combined(factors: ModalFactors, ground: Ground, rule: str) -> Floats:
    if rule == "moments":
        psd = as_psd(ground)
        return rms_or_mean_peak(factors.moments(psd, moment_orders(psd.duration)), psd.duration)
    peaks = peak_statistics(factors, ground)
    if gives_rms(ground):
        return peaks.rms
    return peaks.mean if rule == "spectrum" else peaks.simple_mean


def _warn_if_heavy(mass_ratio: float, effective: float) -> None:
    if effective > _HEAVIEST_EFFECTIVE or (effective > 0 and mass_ratio > _HEAVIEST * (1 + 1e-9)):
        warn(
            f"{_USER} is for light secondary systems, but the mass ratio here is {mass_ratio:.3g} (limit "
            f"{_HEAVIEST}), and {effective:.3g} for one pair of modes (limit {_HEAVIEST_EFFECTIVE}): check "
            'the result with method="stationary"'
        )
