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

from fsrlib._arrays import Floats, Integers, one_of, positive_number
from fsrlib._threads import each
from fsrlib._warn import fell_back
from fsrlib.ground.psd import PSD
from fsrlib.ground.record import Record
from fsrlib.methods.igusa1983 import _limits
from fsrlib.methods.igusa1983._combination import responses
from fsrlib.methods.igusa1983.parts import TOLERANCE, Subsystems, subsystems
from fsrlib.methods.igusa1983.perturbation import stacked, unstacked
from fsrlib.refusal import DoesNotApply
from fsrlib.solvers import stationary
from fsrlib.solvers.conversion import Ground, as_ground, as_psd, spectrum_ordinates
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
    if interaction:
        masses = parts.participation**2
        _limits.warn_if_heavy(masses[n:].sum() / masses[:n].sum(), parts.mass_ratios.max())
    supports = building.floor_rows(secondary.floors) @ primary.shapes
    _limits.warn_if_stiff(primary, supports, 2 * np.pi / parts.frequencies[n], ground, rule)
    displacement = np.hstack([secondary.static_influence @ supports, shapes])
    force = secondary.force_map @ np.vstack([displacement, np.pad(supports, ((0, 0), (0, nodes)))])
    # Each secondary mode is accelerated by its own spring and dashpot alone.
    acceleration = -shapes @ np.hstack([np.diag(parts.frequencies**2)[n:], parts.damping_matrix[n:]])
    shown = secondary.motion_map
    rows = np.pad(np.vstack([shown @ displacement, force]), ((0, 0), (0, n + nodes)))
    rows = np.vstack([shown @ acceleration, rows])

    rows = _without_velocities(rows) if published else rows

    def solved(own_modes: bool) -> list[Floats]:
        values = responses(stacked(parts), rows[None], ground, interaction, rule, tolerance, own_modes)[0]
        return np.split(values, [len(shown), 2 * len(shown)])

    found = solved(published)
    if published:
        ratios = np.concatenate(list(map(_limits.ratios, found, solved(False))))
        place = _limits.furthest(ratios)
        name = ("an acceleration", "a displacement", "a force")[min(place // len(shown), 2)]
        _limits.warn_if_astray(ratios[place], parts, interaction, f"in {name}")
    return found[0], found[1], found[2]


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
    by_referee = rule == "moments" and not published
    if by_referee and not equipment_mass:
        fell_back("the exact stationary cascade, since massless equipment perturbs no mode")
        return stationary.floor_spectrum(building, as_psd(ground), periods, damping, floors)
    modal_damping = primary.shapes.T @ building.damping @ primary.shapes
    shapes, shares = building.floor_rows(floors) @ primary.shapes, building.ground_shares(floors)
    _limits.warn_if_heavy(equipment_mass / primary.effective_masses.sum(), equipment_mass * np.max(shapes**2))
    _limits.warn_if_stiff(primary, shapes, periods.min(), ground, rule)
    period, xi = (values.ravel() for values in np.meshgrid(periods, damping))
    rigid = period == 0
    omega = 2 * np.pi / np.where(rigid, primary.periods[-1] / _RIGID, period)
    ratio = np.where(rigid, 0.05, xi)

    def equipment(place: int, batch: Integers, mass: float) -> tuple[Subsystems, Floats]:
        return _equipment(
            primary, modal_damping, shapes[place], shares[place], omega[batch], ratio[batch], mass
        )

    def ordinates(place: int, own_modes: bool) -> Floats:
        if floors[place] == 0:
            total = not published and rule in ("moments", "history")
            return spectrum_ordinates(ground, period, xi, "sa" if total else "psa")
        row = np.empty(len(period))
        groups = [(np.flatnonzero(~rigid), equipment_mass)]
        if rigid.any() and by_referee:
            fell_back("the exact stationary solution at a period of 0, since rigid equipment has no mode")
            row[rigid] = stationary.floor_spectrum(
                building, as_psd(ground), np.zeros(1), np.zeros(1), [floors[place]], equipment_mass
            ).item()
        else:
            # To the report's order a detuned mass changes no primary mode, and a rigid one has no other role.
            groups.append((np.flatnonzero(rigid), 0.0 if own_modes else equipment_mass))
        for members, mass in groups:
            for start in range(0, len(members), _BATCH):
                batch = members[start : start + _BATCH]
                parts, rows = equipment(place, batch, mass)
                rows = _without_velocities(rows) if published else rows
                row[batch] = responses(parts, rows, ground, mass > 0, rule, tolerance, own_modes)[:, 0]
        return row

    values = np.array(each(lambda place: ordinates(place, published), range(len(floors))))
    # Without interaction the modes are exact, and only the spectrum rules approximate anything.
    if published and (equipment_mass or rule in ("spectrum", "simple")):
        ratios = np.array(
            each(lambda place: _limits.ratios(values[place], ordinates(place, False)), range(len(floors)))
        )
        place, column = divmod(_limits.furthest(ratios), len(period))
        parts = unstacked(equipment(place, np.array([column]), equipment_mass)[0], 0)
        where = f"on floor {floors[place]} at {period[column]:.3g} s"
        _limits.warn_if_astray(ratios[place, column], parts, equipment_mass > 0, where)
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


def _without_velocities(rows: Floats) -> Floats:
    """The report's responses are sums of displacements, so its accelerations leave out the dashpots."""
    return np.asarray(rows * np.repeat([1.0, 0.0], rows.shape[-1] // 2))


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
