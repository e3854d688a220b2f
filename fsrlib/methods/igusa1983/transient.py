"""The modal sum under the other inputs of section 7.2: one record, or random shaking that is not steady."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.linalg
import xarray as xr
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, finite, non_negative, one_for_each
from fsrlib._labels import labelled
from fsrlib.ground.psd import PSD
from fsrlib.ground.record import Record
from fsrlib.methods.igusa1983.decomposition import ModalFactors
from fsrlib.solvers._state_space import StateSpace
from fsrlib.solvers.quadrature import frequency_grid, oscillator_poles

_UNITS = "those of the rows × m"
_ENVELOPE_STEPS = 600


def response_history(factors: ModalFactors, record: Record) -> xr.DataArray:
    """Each response to one record, Σ (a_i h_i + c_i ḣ_i), by integrating the oscillators of Eq. 2.25.

    Parameters
    ----------
    factors : ModalFactors
        Of one system, from exact or approximate modes.
    record : Record
        The ground acceleration, m/s².

    Returns
    -------
    xarray.DataArray
        Over (response, time), until the system has come to rest.
    """
    if not isinstance(record, Record):
        raise TypeError(f"response_history takes one Record, not {type(record).__name__}")
    motions, dt, _ = oscillator_bank(factors).motions(record)
    numbers, time = np.arange(1, motions.shape[1] + 1), dt * np.arange(len(motions))
    return labelled(motions.T, "response", _UNITS, response=numbers, time=time)


def oscillator_bank(factors: ModalFactors) -> StateSpace:
    """The uncoupled oscillators of Eq. 2.25, with the state (h₁, ḣ₁, h₂, ḣ₂, ...)."""
    pairs = zip(factors.frequencies, factors.damping, strict=True)
    a = scipy.linalg.block_diag(*(np.array([[0, 1], [-(w**2), -2 * xi * w]]) for w, xi in pairs))
    outputs = np.stack([factors.a, factors.c], axis=-1).reshape(len(factors.a), -1)
    return StateSpace(a, np.tile([0.0, 1.0], len(a) // 2), outputs, np.zeros(len(outputs)))


def evolving_rms(
    factors: ModalFactors, psd: PSD, time: ArrayLike, envelope: Callable[[Floats], ArrayLike] | None = None
) -> xr.DataArray:
    """The rms of each response, from rest, when stationary shaking is multiplied by an envelope.

    The report names this use of its modes and leaves the formula to the literature. Here each oscillator of
    Eq. 2.25 is driven by envelope(t) exp(iωt), and the squared modal sum is integrated against the PSD.

    Parameters
    ----------
    factors : ModalFactors
        Of one system, from exact or approximate modes.
    psd : PSD
        The shaking where the envelope is 1, m²/s³. Its duration is not used.
    time : array_like
        The instants wanted, s.
    envelope : callable, optional
        A function of time, such as `JenningsEnvelope()`. By default the shaking starts at full strength.

    Returns
    -------
    xarray.DataArray
        Over (response, time).
    """
    if not isinstance(psd, PSD):
        raise TypeError(f"evolving_rms takes a PSD, not {type(psd).__name__}: use compatible_psd")
    wanted = non_negative("time", np.atleast_1d(time), ndim=1)
    instants = np.union1d(np.linspace(0, wanted.max(), _ENVELOPE_STEPS if envelope else 2), wanted)
    middles = (instants[:-1] + instants[1:]) / 2
    given = np.ones(1) if envelope is None else finite("envelope", envelope(middles))
    levels = one_for_each("envelope", np.squeeze(given), len(middles), "instants")
    poles = oscillator_poles(factors.frequencies, np.minimum(factors.damping, 1 - 1e-8))
    other = np.roll(poles, len(poles) // 2)
    residues = (np.tile(factors.a, 2) + np.tile(factors.c, 2) * poles) / (poles - other)
    # The start leaves ripples of period 2π/t across each resonance, which some extra poles resolve.
    ripples = (poles.real + 1j * poles.imag * np.linspace(0.2, 2.2, 21)[:, None]).ravel()
    grid = frequency_grid(psd, np.append(poles, ripples))
    rates = poles[:, None] - 1j * grid.omega
    state, variance = np.zeros_like(rates), np.zeros((len(instants), len(residues)))
    inverse, places = 1 / rates, np.searchsorted(instants, wanted)
    for index, (step, level) in enumerate(zip(np.diff(instants), levels, strict=True), start=1):
        # The exact step of ṁ = rates × m + level.
        resting = level * inverse
        state += resting
        state *= np.exp(poles * step)[:, None]
        state *= np.exp(-1j * grid.omega * step)
        state -= resting
        if index in places:
            variance[index] = np.abs(residues @ state) ** 2 @ grid.weights
    rms = np.sqrt(variance[places].T)
    return labelled(rms, "rms", _UNITS, response=np.arange(1, len(rms) + 1), time=wanted)
