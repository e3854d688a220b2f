from dataclasses import replace

import numpy as np
import pytest

import fsrlib as fsr
from fsrlib.methods import burdisso1986 as method
from fsrlib.reproductions import burdisso1986 as report
from fsrlib.solvers.quadrature import frequency_grid
from fsrlib.solvers.transfer import frequency_response

PSD = fsr.KanaiTajimi(0.01, cutoff=400.0, high_pass=(3.0, 0.6))


def exact_spectra(primary, pipe):
    """By their definitions, from the whole coupled system, with no part of the method."""
    response, fixed = frequency_response(fsr.assemble(primary, pipe).system), fsr.modes(pipe.fixed_base)
    natural, damping = np.append(0, fixed.frequencies), np.append(0, fixed.damping)
    grid = frequency_grid(PSD, np.append(response.poles, fsr.complex_modes(pipe.fixed_base).eigenvalues))
    omega, floors = grid.omega, tuple(sorted({0, *pipe.floors}))
    transfer = response.floor_acceleration(floors, omega)
    cross = transfer.conj()[:, None] * transfer
    power = 1 / ((natural[:, None] ** 2 - omega**2) ** 2 + (2 * (damping * natural)[:, None] * omega) ** 2)
    parts = [cross.real, omega**2 * cross.real, omega * cross.imag, omega**3 * cross.imag]
    return method.FloorSpectra(
        natural, damping, floors, np.einsum("nklw,iw->nikl", parts, power * grid.weights)
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_rule_with_exact_spectra_is_the_direct_solution(seed):
    primary, pipe = report.random_tuned_system(seed)
    spectra, exact = exact_spectra(primary, pipe), fsr.secondary_response(primary, pipe, PSD, "stationary")
    nodes = np.eye(pipe.node_count, pipe.node_count + len(pipe.floors))
    for name, parts in {
        "force": method.response_parts(pipe, spectra),
        "displacement": method.response_parts(pipe, spectra, nodes),
        "acceleration": method.acceleration_parts(pipe, spectra),
    }.items():
        squares = exact[name].values ** 2
        assert parts.square == pytest.approx(squares, rel=1e-8, abs=1e-13 * squares.max())


def test_the_pseudo_static_part_is_the_force_in_a_massless_link():
    primary = report.building()
    link = fsr.secondary_system([1e-6], supports={(1, 1): 3.0, (1, 4): 6.0})
    model = method.support_model(primary, link, interaction=False)
    parts = method.response_parts(link, method.spectra_from_psd(model, PSD, *model.oscillators))
    stretch = float(fsr.modal_response(primary, PSD, [1, 0, 0, -1, 0], "stationary"))
    assert parts.pseudo_static == pytest.approx((2.0 * stretch) ** 2, rel=1e-8)
    assert np.all(np.abs([parts.dynamic, parts.cross]) < 1e-3 * parts.pseudo_static)


def test_the_grounds_own_motion_cancels():
    pipe = report.secondary("B")
    model = method.support_model(report.building(), pipe)
    still, moving = (
        method.response_parts(pipe, method.spectra_from_psd(model, PSD, *model.oscillators, peaks), np.eye(7))
        for peaks in [(0, 0), (0.3, 0.4)]
    )
    assert moving.square == pytest.approx(still.square, abs=1e-13)


def test_unsuitable_spectra_are_refused():
    pipe, spectra = report.secondary("A"), report.printed_spectra("A", 0.1)
    for message, arguments in {
        "floor 0": (pipe, spectra, np.eye(5, 8)),
        "5 nodes and then 3 supports": (pipe, spectra, np.eye(5)),
        "lack the supports": (report.secondary("B"), spectra),
        "each fixed-support frequency": (pipe, replace(spectra, frequencies=1.1 * spectra.frequencies)),
        "negative squared response": (pipe, replace(spectra, squares=-spectra.squares)),
    }.items():
        with pytest.raises(ValueError, match=message):
            _ = method.response_parts(*arguments).total
