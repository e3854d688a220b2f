"""`method="igusa1983"` of `secondary_response` and `floor_spectrum`.

A variant says where the modes come from, and a `rule` how they are combined:

- "moments" (Eq. 2.45) integrates against the PSD;
- "spectrum" (Eqs 2.59 and 2.60) reads the response spectrum itself, with white-noise correlations;
- "simple" (Eq. 2.62) does the same with no peak factors;
- "history" (Eq. 2.25) integrates each mode's oscillator under each record, and takes the mean peak.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fsrlib._arrays import Floats, one_of, positive_number
from fsrlib._warn import fell_back
from fsrlib.ground.psd import PSD, WhiteNoise
from fsrlib.ground.record import Record, as_records
from fsrlib.methods.igusa1983 import _limits
from fsrlib.methods.igusa1983.decomposition import ModalFactors, peak_statistics
from fsrlib.methods.igusa1983.parts import TOLERANCE, Subsystems, subsystems
from fsrlib.methods.igusa1983.perturbation import stacked, state_factors
from fsrlib.methods.igusa1983.published import published_factors
from fsrlib.methods.igusa1983.transient import oscillator_bank
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers import stationary
from fsrlib.solvers.conversion import Ground, as_ground, as_psd, gives_rms, spectrum_ordinates
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak
from fsrlib.structures.linear import Structure, as_linear
from fsrlib.structures.modal import Modes, modes
from fsrlib.structures.secondary import SecondarySystem

RULES = ("moments", "spectrum", "simple")
"""The rules for any description of the ground; records also allow "history"."""

_USER = 'the method "igusa1983"'
_RIGID = 1e3  # rigid equipment is this many times faster than the structure's last mode
_BATCH = 32


def secondary_response(
    structure: Structure,
    secondary: SecondarySystem,
    ground: Ground,
    interaction: bool = True,
    rule: str | None = None,
    tolerance: float = TOLERANCE,
    variant: str = "refined",
) -> tuple[Floats, Floats, Floats]:
    """The response of a light secondary system, from the modes of the two subsystems.

    Parameters
    ----------
    structure : Structure
        A linear building.
    secondary : SecondarySystem
        What hangs on it.
    ground : Ground
        A PSD, a design spectrum or records.
    interaction : bool, default True
        Whether the building feels the secondary system.
    rule : {"moments", "spectrum", "simple", "history"}, optional
        By default "moments"; but the published variant reads a spectrum or records by "spectrum".
    tolerance : float, default 0.1
        The e of the tuning test, Eq. 6.9.
    variant : {"refined", "published"}, default "refined"
        fsrlib's iterated modes, or the report's first-order ones.

    Returns
    -------
    acceleration, displacement, force : numpy.ndarray
        By node, node and spring. The displacement is relative to the ground. The acceleration is total, or
        in the published variant the spring forces over the mass.
    """
    positive_number("tolerance", tolerance)
    building, ground = as_linear(structure, _USER), as_ground(ground)
    rule, published = _rule_for(rule, ground, variant), variant == "published"
    parts, shapes = subsystems(building, secondary), modes(secondary.fixed_base).shapes
    ground = as_psd(ground) if rule == "moments" else ground
    primary, n, nodes = modes(building), parts.primary_count, secondary.node_count
    _limits.warn_if_stiff(primary, ground, rule)
    if interaction:
        masses = parts.participation**2
        _limits.warn_if_heavy(masses[n:].sum() / masses[:n].sum(), parts.mass_ratios.max())
    supports = building.floor_rows(secondary.floors) @ primary.shapes
    displacement = np.hstack([secondary.static_influence @ supports, shapes])
    force = secondary.force_map @ np.vstack([displacement, np.pad(supports, ((0, 0), (0, nodes)))])
    # Each secondary mode is accelerated by its own spring and dashpot alone.
    acceleration = -shapes @ np.hstack([np.diag(parts.frequencies**2)[n:], parts.damping_matrix[n:]])
    shown = secondary.motion_map
    rows = np.pad(np.vstack([shown @ displacement, force]), ((0, 0), (0, n + nodes)))
    rows = np.vstack([shown @ acceleration, rows])
    factors = _factors(stacked(parts), rows[None], interaction, tolerance, published)
    values = _combined(factors, ground, rule, published)[0]
    return values[: len(shown)], values[len(shown) : 2 * len(shown)], values[2 * len(shown) :]


def floor_spectrum(
    structure: Structure,
    ground: Ground,
    periods: Floats,
    damping: Floats,
    floors: Sequence[int],
    equipment_mass: float = 0.0,
    rule: str | None = None,
    tolerance: float = TOLERANCE,
    variant: str = "refined",
) -> Floats:
    """The acceleration of one oscillator at a time on a floor (section 4.6).

    Parameters
    ----------
    structure : Structure
        A linear building.
    ground : Ground
        A PSD, a design spectrum or records.
    periods, damping : numpy.ndarray
        Of the equipment, in s and as fractions of critical.
    floors : sequence of int
        Counted from 1; 0 is the ground.
    equipment_mass : float, default 0
        In kg; any but 0 brings in interaction.
    rule, tolerance, variant
        As in `secondary_response`.

    Returns
    -------
    numpy.ndarray
        Over (floor, damping, period): total acceleration or, in the published variant, ω² times the relative
        displacement that the report defines as the ordinate.
    """
    positive_number("tolerance", tolerance)
    building, ground = as_linear(structure, _USER), as_ground(ground)
    rule, published = _rule_for(rule, ground, variant), variant == "published"
    primary, ground = modes(building), as_psd(ground) if rule == "moments" else ground
    _limits.warn_if_stiff(primary, ground, rule)
    by_referee = rule == "moments" and not published
    if by_referee and not equipment_mass:
        fell_back("the exact stationary cascade, since massless equipment perturbs no mode")
        return stationary.floor_spectrum(building, as_psd(ground), periods, damping, floors)
    modal_damping = primary.shapes.T @ building.damping @ primary.shapes
    shapes = building.floor_rows(floors) @ primary.shapes
    _limits.warn_if_heavy(equipment_mass / primary.effective_masses.sum(), equipment_mass * np.max(shapes**2))
    period, xi = (values.ravel() for values in np.meshgrid(periods, damping))
    rigid = period == 0
    omega = 2 * np.pi / np.where(rigid, primary.periods[-1] / _RIGID, period)
    values = np.empty((len(floors), len(period)))
    for row, floor, shape, share in zip(values, floors, shapes, building.ground_shares(floors), strict=True):
        if floor == 0:
            total = not published and rule in ("moments", "history")
            row[:] = spectrum_ordinates(ground, period, xi, "sa" if total else "psa")
            continue
        for fixed in (False, True):
            solved = np.flatnonzero(rigid == fixed)
            if fixed and by_referee and len(solved):
                fell_back("the exact stationary solution at a period of 0, since rigid equipment has no mode")
                row[solved] = stationary.floor_spectrum(
                    building, as_psd(ground), np.zeros(1), np.zeros(1), [floor], equipment_mass
                ).item()
                continue
            # To the report's order a detuned mass changes no primary mode, and a rigid one has no other role.
            mass = 0.0 if fixed and published else equipment_mass
            for start in range(0, len(solved), _BATCH):
                batch = solved[start : start + _BATCH]
                ratio = np.where(fixed, 0.05, xi[batch])
                parts, rows = _equipment(primary, modal_damping, shape, share, omega[batch], ratio, mass)
                factors = _factors(parts, rows, mass > 0, tolerance, published)
                row[batch] = _combined(factors, ground, rule, published)[:, 0]
    return values.reshape(len(floors), len(damping), len(periods))


def _equipment(
    primary: Modes, modal_damping: Floats, shape: Floats, share: float, omega: Floats, xi: Floats, mass: float
) -> tuple[Subsystems, Floats]:
    """Each oscillator on the floor that has this modal `shape`, and the row of its total acceleration."""
    count, n = len(omega), len(shape)
    # Without interaction the mass cancels, and any small one will do.
    root = np.sqrt(mass or 1e-6 * primary.effective_masses.sum())
    damping = np.tile(np.pad(modal_damping, (0, 1)), (count, 1, 1))
    damping[:, n, n] = 2 * xi * omega
    parts = Subsystems(
        np.column_stack([np.tile(primary.frequencies, (count, 1)), omega]),
        damping,
        np.tile(np.append(primary.participation, share * root), (count, 1)),
        np.tile(root * shape, (count, 1, 1)),
        np.zeros((count, n, n)),
    )
    rows = np.zeros((count, 1, 2 * n + 2))
    rows[:, 0, n], rows[:, 0, -1] = -(omega**2) / root, -2 * xi * omega / root
    return parts, rows


def _rule_for(rule: str | None, ground: Ground, variant: str) -> str:
    one_of("variant", variant, ("published", "refined"))
    needs_spectrum = variant == "published" and not isinstance(ground, PSD)
    if rule is None:
        return "spectrum" if needs_spectrum else "moments"
    one_of("rule", rule, (*RULES, "history"))
    if rule == "moments" and needs_spectrum:
        raise DoesNotApply(
            'the report turns no spectrum into a PSD, which rule="moments" needs: leave out the rule, or '
            "pass compatible_psd(ground)"
        )
    if rule == "history" and not isinstance(ground, Record | list):
        raise DoesNotApply(f'rule="history" needs records, not {type(ground).__name__}')
    return rule


def _factors(
    parts: Subsystems, rows: Floats, interaction: bool, tolerance: float, published: bool
) -> ModalFactors:
    """For stacked systems, the factors of `rows` over the state of `_clusters.Solution`."""
    if not published:
        return state_factors(parts, rows, interaction, tolerance)
    n, each = parts.primary_count, []
    # The report's responses take no velocities, and its secondary coordinates include the static part.
    q = rows[..., : rows.shape[-1] // 2].copy()
    q[..., :n] -= q[..., n:] @ parts.coupling
    for index, own_rows in enumerate(q):
        one = Subsystems(*(values[index] for values in vars(parts).values()))
        each.append(published_factors(one, own_rows, interaction, tolerance))
    most = max(len(factors.frequencies) for factors in each)

    def padded(name: str, idle: float) -> Floats:
        """An overdamped mode has two roots, so some systems are filled up with modes that do nothing."""
        values = np.full((len(each), *getattr(each[0], name).shape[:-1], most), idle, np.float64)
        for place, factors in zip(values, each, strict=True):
            place[..., : len(factors.frequencies)] = getattr(factors, name)
        return values

    first = each[0].frequencies[0]
    return ModalFactors(padded("frequencies", first), padded("damping", 0.05), padded("a", 0), padded("c", 0))


def _combined(factors: ModalFactors, ground: Ground, rule: str, published: bool) -> Floats:
    """The rms or mean peak, by system and response."""
    if rule == "history":
        banks = (oscillator_bank(ModalFactors(*one)) for one in zip(*vars(factors).values(), strict=True))
        records = as_records(ground)[0]
        return np.array([np.mean([bank.peaks(record) for record in records], axis=0) for bank in banks])
    if rule == "moments":
        psd = as_psd(ground)
        if published and isinstance(psd, WhiteNoise) and psd.cutoff is None and factors.damping.min() > 0:
            # Approximate modes miss Σc = 0, and only the finite parts of Eq. 2.46 keep λ₁ and λ₂ finite.
            moments = psd.intensity * np.maximum(factors.white_noise_moments(), 0)
            return rms_or_mean_peak(moments, psd.duration)
        return rms_or_mean_peak(factors.moments(psd, moment_orders(psd.duration)), psd.duration)
    peaks = peak_statistics(factors, ground, approximate=published, shared=not published)
    if gives_rms(ground):
        return peaks.rms
    return peaks.mean if rule == "spectrum" else peaks.simple_mean
