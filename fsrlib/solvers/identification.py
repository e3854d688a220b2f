"""The modes of a building, from motions measured at its base and on its floors.

With A the Fourier transform of a total acceleration, a floor's is that of the base plus a term for each mode:

    A_j − A_g = Σ_k u_jk ω² A_g / D_k,    D_k = ω_k² − ω² + 2i ζ_k ω_k ω,    u_jk = Γ_k φ_jk.

This is linear in the shares u, so the optimiser searches only frequencies and dampings, and solves for the
shares at each step (variable projection).
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from fsrlib._arrays import Complexes, Floats, positive, whole_number
from fsrlib._blas import serial_blas
from fsrlib._threads import each
from fsrlib._warn import warn
from fsrlib.ground.record import Record, as_records
from fsrlib.structures.linear import LinearSystem, modal_system

_DAMPING_LIMITS = (0.002, 0.4)
_TRIAL_DAMPING = 0.04
_FEWEST_CYCLES = 5
_POOR_FIT = 0.5


def fit_modes(
    base: Record,
    floors: Record | Iterable[Record],
    mode_count: int = 2,
    *,
    band: tuple[float, float] | None = None,
    elevations: ArrayLike | None = None,
) -> LinearSystem:
    """A linear building that best turns the motion of its base into those measured on its floors.

    The fit is least squares on the accelerations within `band`, with classical damping. The records need not
    begin or end at rest. It warns if over half of a floor's rms is left unexplained, and of a mode that
    the records do not fix.

    Parameters
    ----------
    base : Record
        Total acceleration in m/s², in one horizontal direction.
    floors : Record or list of Record
        Total accelerations in that direction, lowest sensor first. They must start at the same instant as
        `base` and have its time step. All are cut to the shortest.
    mode_count : int, default 2
        How many modes to fit. The rest are taken to move with the ground.
    band : tuple of float, optional
        The lowest and highest frequency of the fit, in Hz. By default it runs from five cycles in the record
        to five samples in a cycle, and at most to 25 Hz.
    elevations : array_like, optional
        Of the sensors above the base, in m.

    Returns
    -------
    LinearSystem
        As from `modal_system`, with a floor for each sensor. It has no masses, so it cannot give interaction.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> base = fsr.record_suite()[0]
    >>> [roof] = fsr.floor_motions(fsr.shear_building([1.0], [4 * np.pi**2], 0.03), base)
    >>> found = fsr.modes(fit_modes(base, roof.resampled(base.dt), mode_count=1))
    >>> found.periods.round(2), found.damping.round(3)
    (array([1.]), array([0.03]))
    """
    sensors = as_records(floors)[0]
    count = whole_number("mode_count", mode_count, 1, 12)
    spectra = _Spectra.of(base, sensors, band, count)
    with serial_blas(count):
        found = [np.empty((0, 2))]
        each(lambda _: found.append(_with_another_mode(spectra, found[-1])), range(count))
        poles = found[-1][np.argsort(found[-1][:, 0])]
        shares, left = spectra.solved(poles)
    _question(spectra, poles, shares, left, sensors)
    periods, damping = 2 * np.pi / np.exp(poles[:, 0]), np.exp(poles[:, 1])
    return modal_system(periods, shares, np.ones(count), damping, elevations=elevations)


@dataclass(frozen=True)
class _Spectra:
    """The transforms in the band: the base's, and the floors' in columns. A pole is (ln ω_k, ln ζ_k)."""

    omega: Floats
    base: Complexes
    floors: Complexes

    @classmethod
    def of(
        cls, base: Record, sensors: list[Record], band: tuple[float, float] | None, count: int
    ) -> _Spectra:
        if not isinstance(base, Record):
            raise TypeError(f"base must be one Record, not {type(base).__name__}")
        length = min(len(record.acceleration) for record in [base, *sensors])
        for record in [base, *sensors]:
            if abs(record.dt / base.dt - 1) * length > 0.1:
                raise ValueError(
                    f"the sensors have different time steps: {record.name!r} has {record.dt:g} s, the base "
                    f"{base.dt:g} s. Bring them to one with resampled"
                )
            if np.ptp(record.acceleration[:length]) == 0:
                raise ValueError(f"the sensor {record.name!r} recorded no motion")
        hertz = np.fft.rfftfreq(length, base.dt)
        lowest, highest = _checked_band(band, length * base.dt, base.dt)
        kept = (hertz >= lowest) & (hertz <= highest)
        if kept.sum() < 10 * count:
            raise ValueError(
                f"records of {length * base.dt:.3g} s are too short to fix {count} modes from {lowest:.3g} "
                f"to {highest:.3g} Hz"
            )
        transforms = np.fft.rfft([record.acceleration[:length] for record in [base, *sensors]])[:, kept]
        return cls(2 * np.pi * hertz[kept], transforms[0], transforms[1:].T)

    def columns(self, poles: Floats) -> Floats:
        """What multiplies each share, and then what a record that does not begin and end at rest adds."""
        (w_k, z_k), w = np.exp(poles).T, self.omega[:, None]
        gain = 1 / (w_k**2 - w**2 + 2j * z_k * w_k * w)
        return _real(np.hstack([w**2 * gain * self.base[:, None], w_k**2 * gain, 1j * w * w_k * gain]))

    def solved(self, poles: Floats) -> tuple[Floats, Floats]:
        """The best shares (floor, mode), and what is left of each floor's motion, over its rms."""
        columns, relative = self.columns(poles), _real(self.floors - self.base[:, None])
        weights = np.asarray(np.linalg.lstsq(columns, relative)[0], np.float64)
        return weights[: len(poles)].T, (relative - columns @ weights) / np.linalg.norm(self.floors, axis=0)


def _checked_band(band: tuple[float, float] | None, duration: float, dt: float) -> tuple[float, float]:
    if band is None:
        return _FEWEST_CYCLES / duration, min(0.2 / dt, 25.0)
    if np.shape(band) != (2,) or not positive("band", band)[0] < band[1]:
        raise ValueError(f"band must be a lower and a higher frequency in Hz, not {band!r}")
    if band[1] > 0.5 / dt:
        raise ValueError(f"a step of {dt:g} s is too coarse for {band[1]:g} Hz: it ends at {0.5 / dt:g}")
    if band[0] * duration < 1:
        raise ValueError(f"records of {duration:.3g} s are too short to hold one cycle at {band[0]:g} Hz")
    return band


def _with_another_mode(spectra: _Spectra, poles: Floats) -> Floats:
    """Start a new mode wherever it explains most of what is left, and then adjust all of them."""
    ends = np.log(spectra.omega[[0, -1]])
    known = np.linalg.qr(spectra.columns(poles))[0]
    left = spectra.solved(poles)[1]

    def explained(start: Floats) -> float:
        new = spectra.columns(start[None])
        return float(np.linalg.norm(np.linalg.qr(new - known @ (known.T @ new))[0].T @ left))

    logs = np.arange(ends[0], ends[1], _TRIAL_DAMPING)[1:]
    best = max(np.column_stack([logs, np.full_like(logs, np.log(_TRIAL_DAMPING))]), key=explained)
    limits = np.tile(np.column_stack([ends, np.log(_DAMPING_LIMITS)]), len(poles) + 1)

    def misfits(flat: Floats) -> Floats:
        return spectra.solved(flat.reshape(-1, 2))[1].ravel()

    fit = scipy.optimize.least_squares(
        misfits,
        np.append(poles, best),
        bounds=(limits[0], limits[1]),
        x_scale=np.tile([0.05, 1.0], len(poles) + 1),
        ftol=1e-6,
    )
    return np.asarray(fit.x.reshape(-1, 2))


def _question(spectra: _Spectra, poles: Floats, shares: Floats, left: Floats, sensors: list[Record]) -> None:
    if (misfits := np.linalg.norm(left, axis=0)).max() > _POOR_FIT:
        warn(
            f"{misfits.max():.0%} of the rms of {sensors[misfits.argmax()].name!r} is left unexplained: "
            "try more modes, and check that the sensors share their direction, sign, units and first instant"
        )
    limits = np.log(np.vstack([spectra.omega[[0, -1]], _DAMPING_LIMITS]))
    for number, pole in enumerate(poles, start=1):
        others = np.linalg.norm(spectra.solved(np.delete(poles, number - 1, axis=0))[1])
        is_at_a_limit = np.abs(limits - pole[:, None]).min() < 0.01
        # Two modes that nearly cancel stand in for one, and no real mode has so large a share.
        if is_at_a_limit or others < 1.01 * np.linalg.norm(left) or np.abs(shares[:, number - 1]).max() > 5:
            warn(
                f"the records do not fix mode {number}, at {np.exp(pole[0]) / (2 * np.pi):.3g} Hz with "
                f"{np.exp(pole[1]):.1%} damping: fit fewer modes, or change the band"
            )


def _real(values: Complexes) -> Floats:
    return np.vstack([values.real, values.imag])
