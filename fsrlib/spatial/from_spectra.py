"""A pipe from floor spectra alone, by the rules of practice, which guess how the floors move together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from fsrlib._arrays import Floats, one_of, positive
from fsrlib.ground.components import DIRECTIONS
from fsrlib.solvers.combination import RULES, combine_modes, gupta_fractions
from fsrlib.solvers.conversion import gives_rms, spectrum_ordinates
from fsrlib.spatial._attachment import carriers, static_shapes
from fsrlib.spatial._directions import DIRECTION_RULES, combine_directions
from fsrlib.spatial._results import pipe_dataset, quantities_of, response
from fsrlib.spatial._support_spectra import movements_by_level, spectra_by_level
from fsrlib.spatial.modal import modal_rows, require_rows, static_rows
from fsrlib.structures.reduction import Basis
from fsrlib.structures.spatial import Node, SpatialSystem
from fsrlib.structures.spatial_modes import lowest_modes
from fsrlib.structures.unit_system import unit_system

_METHODS = ("envelope", "independent_absolute", "independent_srss")
_MOVEMENT_RULES = ("absolute", "srss", "signed")


@dataclass(frozen=True)
class _Practice:
    """The choices that an analyst makes, as `pipe_response` names them."""

    method: str
    rule: str
    mode_count: int | None
    missing_mass: bool | str
    rigid_range: Any


def pipe_response(
    pipe: SpatialSystem,
    spectra: Any,
    attach: Mapping[Any, Any] | None = None,
    method: str = "envelope",
    *,
    rule: str = "cqc",
    mode_count: int | None = None,
    missing_mass: bool | str = True,
    rigid_range: tuple[float, float] | None = None,
    movements: Any = None,
    movement_rule: str = "absolute",
    directions: str = "srss",
    along: str = "x",
) -> xr.Dataset:
    """Response of a pipe whose building is known only by its floor spectra.

    The inertial response and that to the anchors' movements are joined by the root of their squares. Leave
    one out to get the other alone. The supports only translate, and there is no interaction.

    Parameters
    ----------
    pipe : SpatialSystem
        From `beam_model`, with its supports fixed or on springs.
    spectra : xarray.DataArray, path, dict, Components or None
        A result of `floor_spectrum`, `broaden` or `envelope`, or its saved file, whose nodes or floors are
        the levels; records stand for their mean. Or a dict of `Components` of design spectra, in m/s², by
        level. Or one `Components` for all supports.
    attach : dict, optional
        The level of each of the pipe's support nodes. It may be left out if there is one level.
    method : {"envelope", "independent_absolute", "independent_srss"}, default "envelope"
        All supports shaken together by the envelope of their levels' spectra; or each level by its own
        (independent support motion), with the levels added in their worst sense or by SRSS.
    rule : str, default "cqc"
        For the modes: "cqc", "srss", "absolute", "rosenblueth", "ten_percent" or "grouping".
    mode_count : int, optional
        How many of the lowest modes are kept; by default those of `modes`.
    missing_mass : bool or "last mode", default True
        Add the static response of the modes left out, at the spectrum's ordinate for a period of 0, or for
        that of the last mode kept.
    rigid_range : pair of floats, optional
        Gupta's f₁ and f₂ in Hz, between which the modes turn from periodic to rigid.
    movements : dict or xarray.DataArray, optional
        Each level's peak displacement in m, or the pipe's unit, as (x, y, z) or a dict by direction; or the
        building's displacements from `modal_response`.
    movement_rule : {"absolute", "srss", "signed"}, default "absolute"
        How the levels' movements add. "signed" takes them all at once, as given.
    directions : {"srss", "100-40-40"}, default "srss"
        How x, y and z add.
    along : {"x", "y", "z"}, default "x"
        The direction of any spectrum or movement that does not say its own, such as a planar building's.

    Returns
    -------
    xarray.Dataset
        As from `secondary_response`: `acceleration` and `displacement` over (node, component), `reaction`
        over (support, component), `force` over (member, end, component) and `moment` over (member, end).

    Examples
    --------
    >>> import fsrlib as fsr
    >>> steel = fsr.Section.pipe(0.1683, 0.0071, E=2e11, density=7850)
    >>> riser = fsr.beam_model(
    ...     {1: (0, 0, 3), 2: (0, 0, 6), 3: (0, 0, 9)}, [(1, 2, steel), (2, 3, steel)], fixed=[1, 3]
    ... )
    >>> building = fsr.shear_building([2e5] * 3, [3e8] * 3)
    >>> spectra = fsr.floor_spectrum(building, fsr.RG160(2.0), [0, *np.geomspace(0.01, 2, 60)])
    >>> pipe_response(riser, spectra, {1: 1, 3: 3}, "independent_srss").moment.dims
    ('member', 'end')
    """
    if not isinstance(pipe, SpatialSystem):
        raise TypeError(f"expected a pipe from beam_model(...), not {type(pipe).__name__}")
    if spectra is None and movements is None:
        raise ValueError("give floor spectra, the anchors' movements, or both")
    one_of("method", method, _METHODS)
    one_of("rule", rule, RULES)
    one_of("movement_rule", movement_rule, _MOVEMENT_RULES)
    one_of("directions", directions, DIRECTION_RULES)
    if missing_mass not in (True, False, "last mode"):
        raise ValueError(f'missing_mass must be True, False or "last mode", not {missing_mass!r}')
    require_rows(pipe, "reaction")
    units, parts = unit_system(pipe.units), []
    about = {"method": method, "rule": rule, "directions": directions, "statistic": "peak"}
    if spectra is not None:
        levels, measured = spectra_by_level(spectra, along)
        rms = "rms" in measured or any(gives_rms(one) for level in levels.values() for one in level.values())
        about["statistic"] = "rms" if rms else "mean peak"
        practice = _Practice(method, rule, mode_count, missing_mass, rigid_range)
        hosts = _levels(pipe, attach, levels, "spectra")
        parts.append(
            combine_directions([_inertial(pipe, hosts, levels, d, practice) for d in DIRECTIONS], directions)
        )
    if movements is not None:
        shifts = movements_by_level(movements, along, units.length)
        hosts = _levels(pipe, attach, shifts, "movements")
        parts.append(_moved(pipe, hosts, shifts, movement_rule, directions) * units.metres)
    total = parts[0] if len(parts) == 1 else np.hypot(*parts)
    ends = np.cumsum([6 * len(pipe.nodes)] * 2 + [6 * len(pipe.support_nodes)])
    return pipe_dataset(
        pipe, dict(zip(quantities_of(pipe), np.split(total, ends), strict=False)), units, about
    )


def _levels(pipe: SpatialSystem, attach: Any, known: Mapping[Any, Any], what: str) -> dict[Node, Any]:
    if attach is None and len(known) == 1:
        attach = dict.fromkeys(pipe.support_nodes, next(iter(known)))
    hosts = carriers(pipe, attach)
    for node, level in hosts.items():
        if level not in known:
            raise ValueError(
                f"support {node!r} is on level {level!r}, but there are {what} only for {list(known)}"
            )
    return hosts


def _unit_shifts(pipe: SpatialSystem, hosts: Mapping[Node, Any], levels: list[Any], direction: str) -> Floats:
    """The pipe's coordinates when the supports on each level, in turn, move by 1 along this direction."""
    moved = [[part == direction and hosts[node] == level for level in levels] for node, part in pipe.supports]
    return static_shapes(pipe, np.array(moved, np.float64))


def _inertial(
    pipe: SpatialSystem,
    hosts: Mapping[Node, Any],
    spectra: Mapping[Any, Any],
    direction: str,
    practice: _Practice,
) -> Floats:
    """The response to the spectra along one direction."""
    levels = list(dict.fromkeys(hosts.values()))
    shifts = _unit_shifts(pipe, hosts, levels, direction)
    basis = lowest_modes(pipe, practice.mode_count).aligned(
        pipe.ground_loads[:, [DIRECTIONS.index(direction)]]
    )
    kept = slice(practice.mode_count)
    omega, xi = (
        basis.frequencies[kept],
        np.minimum(np.diag(basis.damping) / (2 * basis.frequencies), 0.99)[kept],
    )
    ordinates = np.array([_ordinates(spectra[level].get(direction), omega, xi, practice) for level in levels])
    if practice.method == "envelope":
        shifts, ordinates = shifts.sum(axis=1, keepdims=True), ordinates.max(axis=0, keepdims=True)
    factors, missing = _factors(pipe, basis, kept, shifts)
    modal, residual = factors * ordinates[:, None, :-1], missing * ordinates[:, -1:]
    if practice.method == "independent_absolute":
        modal, residual = (
            np.abs(modal).sum(axis=0, keepdims=True),
            np.abs(residual).sum(axis=0, keepdims=True),
        )
    rigid: Any = 0.0
    if practice.rigid_range is not None:
        rigid = gupta_fractions(omega / (2 * np.pi), *positive("rigid_range", practice.rigid_range, ndim=1))
    by_level = combine_modes(modal, omega, xi, practice.rule, rigid_fractions=rigid, residual=residual)
    return np.asarray(np.linalg.norm(by_level, axis=0))


def _ordinates(spectrum: Any, omega: Floats, xi: Floats, practice: _Practice) -> Floats:
    """The spectrum at each mode, and last the acceleration of the missing mass."""
    if spectrum is None:
        return np.zeros(len(omega) + 1)
    at_modes = spectrum_ordinates(spectrum, 2 * np.pi / omega, xi)
    if practice.missing_mass == "last mode":
        return np.append(at_modes, at_modes[-1])
    return np.append(at_modes, spectrum_ordinates(spectrum, 0.0, xi[-1]) if practice.missing_mass else 0.0)


def _factors(pipe: SpatialSystem, basis: Basis, kept: slice, shifts: Floats) -> tuple[Floats, Floats]:
    """For a unit ordinate, each response by (level, response, mode), and what those modes miss of it."""
    names = quantities_of(pipe)
    rows = np.vstack([modal_rows(pipe, name, basis) for name in names]) / basis.frequencies**2
    participation = (pipe.mass @ shifts)[: pipe.dof_count].T @ basis.shapes
    factors = (rows * participation[:, None])[..., kept]
    return factors, np.vstack([static_rows(pipe, name, shifts) for name in names]).T - factors.sum(axis=-1)


def _moved(
    pipe: SpatialSystem, hosts: Mapping[Node, Any], shifts: Mapping[Any, Floats], rule: str, directions: str
) -> Floats:
    """The static response to the anchors' movements."""
    levels, found = list(dict.fromkeys(hosts.values())), []
    for axis, direction in enumerate(DIRECTIONS):
        moved = _unit_shifts(pipe, hosts, levels, direction) * [shifts[level][axis] for level in levels]
        found.append(np.vstack([response(pipe, name, moved, 0 * moved) for name in quantities_of(pipe)]))
    if rule == "signed":
        return np.asarray(np.sum(found, axis=(0, 2)))
    return combine_directions(np.linalg.norm(found, 1 if rule == "absolute" else 2, axis=2), directions)
