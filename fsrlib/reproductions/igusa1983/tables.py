"""The report's tables, recomputed."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
import scipy.optimize

from fsrlib._arrays import Complexes, Floats
from fsrlib.analysis import secondary_response
from fsrlib.ground.simulation import JenningsEnvelope, simulate
from fsrlib.methods.igusa1983 import (
    TwoDOF,
    classical_factors,
    first_order_modes,
    modal_factors,
    peak_statistics,
)
from fsrlib.reproductions.igusa1983 import examples
from fsrlib.reproductions.scoring import Values
from fsrlib.structures.linear import LinearSystem, linear_system
from fsrlib.structures.modal import complex_modes, modes
from fsrlib.structures.secondary import assemble

_FREQUENCY_TABLES = {"4.3": (0.38, 1.0, 1.4), "5.3": (0.7, 1.0), "6.3": (0.38, 1.0)}
# Two blocks of frequencies are not printed in ascending order.
_PRINTED_ORDERS = {("4.3", 1.0): [0, 2, 1, 3], ("5.3", 1.0): [1, 0, 2]}
_ENVELOPE = JenningsEnvelope(rise=4.0, strong=11.0)
_SHAPE_TABLES = {"4.4": 1.0, "5.4": 0.7, "6.4": 1.0}


@cache
def recompute(table: str, inputs: examples.Inputs = examples.REPORTED) -> Values:
    """One of the report's tables; Tables 2.2 and 5.2 are input.

    Parameters
    ----------
    table : str
        Its number, such as "4.3".
    inputs : Inputs, default the report's
        Followed by the frequencies and shapes of chapters 4 to 6.

    Returns
    -------
    dict
        Values in the printed unit, by (row, column).
    """
    if table == "2.1":
        return fixed_base_modes()
    if table == "2.3":
        return simulated_peaks()
    if table in ("3.1", "3.2"):
        return two_dof_table(shapes=table == "3.2")
    if table in ("4.2", "6.2"):
        chain = modes(examples.chain())
        columns = {"frequency": chain.frequencies, "damping_ratio": chain.damping}
        return {(f"modal_dof={n + 2}", name): column[n] for name, column in columns.items() for n in (0, 1)}
    if table in _FREQUENCY_TABLES:
        return _frequencies(table, inputs)
    return _shapes(table, inputs) if table in _SHAPE_TABLES else {}


@cache
def simulated_peaks(soil_dashpot: float = 4210.0, stiffness: float = 14.4) -> Values:
    """Table 2.3 as it was made: histories under 200 motions, and Eq. 2.59 on their mean spectrum.

    The report had 20 motions. Ten times as many keep our own sampling error out of the comparison.

    Parameters
    ----------
    soil_dashpot : float, default 4210
        Under the foundation, kN·s/m.
    stiffness : float, default 14.4
        Of the equipment, kN/m.

    Returns
    -------
    dict
        Values in the printed unit, by (row, column).
    """
    ground = examples.substitute_ground()
    building, item = examples.foundation_building(soil_dashpot), examples.foundation_equipment(1, stiffness)
    motions = simulate(ground, 200, duration=25.0, dt=0.01, envelope=_ENVELOPE, seed=0)
    spring = item.stiffness[0, 0]
    peaks = secondary_response(building, item, motions)["force"].values / spring
    values = {("mean_peak", "exact"): float(peaks.mean()), ("std_peak", "exact"): float(peaks.std(ddof=1))}
    joined = assemble(building, item)
    for column, decompose in (("approx", modal_factors), ("classical", classical_factors)):
        factors = decompose(joined.system, joined.force_map / spring)
        rule = peak_statistics(factors, motions, approximate=True, shared=False)
        values |= {("mean_peak", column): rule.mean[0], ("std_peak", column): rule.deviation[0]}
    # The one response in the report that the front door gives: it has no deviations, and no real modes.
    published = secondary_response(building, item, motions, "igusa1983", variant="published")
    return values | {("mean_peak", "approx"): published["force"].item() / spring}


def paired(reference: Complexes, found: Complexes) -> list[int]:
    """The order of `found` that brings each nearest to its `reference` in the complex plane.

    Parameters
    ----------
    reference, found : numpy.ndarray
        Complex numbers, with at least as many found.

    Returns
    -------
    list of int
        For each reference, its place in `found`.
    """
    return [int(n) for n in scipy.optimize.linear_sum_assignment(np.abs(reference[:, None] - found) ** 2)[1]]


def fixed_base_modes(soil_dashpot: float = 4210.0, stiffness: float = 14.4) -> Values:
    """Table 2.1: the modes of each part of chapter 2's example, on a fixed base.

    Parameters
    ----------
    soil_dashpot : float, default 4210
        Under the foundation, kN·s/m.
    stiffness : float, default 14.4
        Of the equipment, kN/m.

    Returns
    -------
    dict
        Values in the printed unit, by (row, column).
    """
    whole, item = examples.foundation_building(soil_dashpot), examples.foundation_equipment(1, stiffness)
    storeys = linear_system(whole.mass[1:, 1:], whole.stiffness[1:, 1:], whole.damping[1:, 1:])
    # The first row of each matrix sums to the link between the foundation and the ground.
    footing = linear_system(whole.mass[:1, :1], [[whole.stiffness[0].sum()]], [[whole.damping[0].sum()]])
    found = [modes(part) for part in (item.fixed_base, storeys, footing)]
    names = ("equipment", "structure mode 1", "structure mode 2", "foundation")
    columns = {
        "frequency": np.concatenate([part.frequencies for part in found]),
        "damping_ratio": np.concatenate([part.damping for part in found]),
    }
    return {(name, title): column[n] for title, column in columns.items() for n, name in enumerate(names)}


def two_dof_table(
    shapes: bool, detuning: float = 0.04, damping: float = 0.03, difference: float = 0.04
) -> Values:
    """Table 3.1 or 3.2. Their headings are exchanged, and the true roots are listed as |ω*| and ξ.

    Parameters
    ----------
    shapes : bool
        Whether to give the components α of Table 3.2, and not the frequencies.
    detuning, damping, difference : float, default 0.04, 0.03 and 0.04
        β, ξ_a and ξ_d.

    Returns
    -------
    dict
        Values by (row, column).
    """
    values: dict[tuple[str, str], float] = {}
    for epsilon in (0.01, 0.005, 0.001):
        pair = TwoDOF.from_averages(detuning, damping, difference, epsilon)
        true, (frequencies, alpha) = complex_modes(pair.system), pair.tuned_modes()
        formula = alpha if shapes else frequencies
        solved = true.shapes[0] / true.shapes[1] if shapes else true.frequencies + 1j * true.damping
        for n, partner in enumerate(paired(1j * frequencies, true.eigenvalues)):
            values |= _row(f"eps={epsilon} mode={n + 1}", formula[n], solved[partner], relative=True)
    return values


def _both_solutions(
    chapter: int, frequency: float, inputs: examples.Inputs
) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    """Exact and computed ω*, then their shapes in the report's coordinates, in ascending |ω*|."""
    case = inputs.example(chapter, frequency)
    rounded = (
        inputs.primary_frequency * examples.TABULATED_STIFFNESS**0.5 / examples.REPORTED.primary_frequency
    )
    tabulated = replace(inputs, primary_frequency=rounded).example(chapter, frequency)
    # This one block of "Exact" values follows the modal model.
    system: LinearSystem = tabulated.reference if (chapter, frequency) == (6, 0.38) else tabulated.springs
    exact, computed = complex_modes(system), first_order_modes(case.parts, low_order=True)
    order = paired(exact.eigenvalues, computed.eigenvalues)
    root: Floats = np.sqrt(case.masses)[:, None]
    frequencies = -1j * exact.eigenvalues, -1j * computed.eigenvalues[order]
    return *frequencies, exact.shapes / root, computed.shapes[:, order] / root


def _frequencies(table: str, inputs: examples.Inputs) -> Values:
    values: dict[tuple[str, str], float] = {}
    for frequency in _FREQUENCY_TABLES[table]:
        exact, computed, *_ = _both_solutions(int(table[0]), frequency, inputs)
        order = _PRINTED_ORDERS.get((table, frequency), range(len(exact)))
        for number, n in enumerate(order, start=1):
            values |= _row(f"ws1={frequency:.2f} mode={number}", exact[n], computed[n], relative=True)
    return values


def _shapes(table: str, inputs: examples.Inputs) -> Values:
    *_, exact, computed = _both_solutions(int(table[0]), _SHAPE_TABLES[table], inputs)
    values: dict[tuple[str, str], float] = {}
    for mode, (true, found) in enumerate(zip(exact.T, computed.T, strict=True), start=1):
        unit = np.abs(true).argmax()
        for dof, pair in enumerate(zip(true / true[unit], found / found[unit], strict=True), start=1):
            values |= _row(f"mode={mode} dof={dof}", *pair, relative=False)
    return values


def _row(name: str, exact: complex, computed: complex, relative: bool) -> Values:
    """One line of a table. Its error is taken between the entries cut to three decimals, as printed."""
    exact, computed = np.round([exact, computed], 9)
    first, second = (complex(*np.trunc([1e3 * z.real, 1e3 * z.imag]) / 1e3) for z in (exact, computed))
    return {
        (name, "exact_re"): exact.real,
        (name, "exact_im"): exact.imag,
        (name, "computed_re"): computed.real,
        (name, "computed_im"): computed.imag,
        (name, "error"): 100 * abs(first - second) / (abs(first) if relative else 1),
    }
