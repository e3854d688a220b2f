"""Choosing and scaling real records so that their mean spectrum follows a target."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsrlib._arrays import Floats, Integers, damping_ratios, non_negative, one_of, positive, whole_number
from fsrlib._warn import warn
from fsrlib.ground.record import Record, Records, as_records
from fsrlib.solvers.conversion import Ground, gives_rms, spectrum_ordinates
from fsrlib.solvers.oscillator import peak_responses

_SCALINGS = ("common", "individual", "none")
_STARTS = 24


@dataclass(frozen=True, eq=False)
class Selection:
    """Chosen `records`, already scaled by their `factors`; `ratio` is mean spectrum/target at `periods`.

    It iterates over its records, so it can be given wherever records are taken.
    """

    records: list[Record]
    factors: Floats
    periods: Floats
    ratio: Floats

    @property
    def misfit(self) -> float:
        """The largest relative difference between the mean spectrum and the target."""
        return float(np.abs(self.ratio - 1).max())

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, index: int) -> Record:
        return self.records[index]

    def __repr__(self) -> str:
        low, high = self.factors.min(), self.factors.max()
        factors = f"factor {low:.3g}" if low == high else f"factors {low:.3g} to {high:.3g}"
        return (
            f"Selection({len(self)} records, {factors}, "
            f"mean/target {self.ratio.min():.2f} to {self.ratio.max():.2f})"
        )


def select_records(
    records: Records,
    target: Ground,
    count: int | None = None,
    periods: ArrayLike | None = None,
    damping: float = 0.05,
    *,
    scaling: str = "common",
    factor_limits: tuple[float, float] = (0.25, 4.0),
) -> Selection:
    """The `count` records (by default all) whose scaled mean spectrum best follows `target`.

    The fit is least squares on the logarithm of pseudo-acceleration. The search swaps records until no swap
    helps, from several starts; it is repeatable, not exhaustive.

    Parameters
    ----------
    records : list of Record
        To choose from, in m/s².
    target : design spectrum, records or PSD with a duration
        In m/s².
    count : int, default all
        How many to choose.
    periods : array_like, default 40 from 0.15 to 2.5 s
        At which to fit, in s.
    damping : float, default 0.05
        As a fraction of critical.
    scaling : {"common", "individual", "none"}, default "common"
        One factor keeps the records' scatter. Fitting each to the target first removes most of it.
    factor_limits : tuple of float, default (0.25, 4)
        The lowest and the highest factor.

    Returns
    -------
    Selection
        The scaled records, as a sequence, with their factors and the `misfit`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> chosen = select_records(fsr.record_suite("far-field"), fsr.Eurocode8(0.3 * fsr.G, "B"), count=11)
    >>> len(chosen), chosen.misfit < 0.1
    (11, True)
    """
    pool, names = as_records(records)
    count = len(pool) if count is None else whole_number("count", count, 1, len(pool))
    one_of("scaling", scaling, _SCALINGS)
    if gives_rms(target):
        raise ValueError("records are fitted to peaks, not rms values: give the PSD a duration")
    limits = positive("factor_limits", factor_limits)
    if limits.shape != (2,) or limits[0] > limits[1]:
        raise ValueError(f"factor_limits must be the lowest and the highest factor, not {factor_limits!r}")
    grid = np.geomspace(0.15, 2.5, 40) if periods is None else non_negative("periods", periods).ravel()
    ratio = damping_ratios(damping, ndim=0)
    wanted = positive("the target spectrum", spectrum_ordinates(target, grid, ratio))
    spectra = peak_responses(pool, grid, ratio) / wanted
    for silent in np.flatnonzero(spectra.min(axis=1) <= 0):
        raise ValueError(
            f"the record {(names or [pool[0].name])[silent]!r} is all zeros, so it cannot be scaled"
        )

    own = _best_factors(spectra, limits) if scaling == "individual" else np.ones(len(pool))
    shared_limits = limits if scaling == "common" else np.ones(2)
    spectra = own[:, None] * spectra
    chosen = _search(spectra, count, shared_limits)
    mean = spectra[chosen].mean(axis=0)
    if scaling == "individual":
        # A mean of spectra fitted by their logarithms lies above the target.
        shared_limits = limits / [own[chosen].min(), own[chosen].max()]
    shared = float(_best_factors(mean, shared_limits))
    factors, level = shared * own[chosen], shared * np.exp(np.log(mean).mean())
    if scaling != "none" and not 0.8 < level < 1.25:
        warn(
            f"within factor_limits the mean spectrum comes to {level:.2g} times the target: widen them, or "
            "check that the target is in m/s²"
        )
    scaled = [
        Record(factor * pool[k].acceleration, pool[k].dt, pool[k].name)
        for k, factor in zip(chosen, factors, strict=True)
    ]
    return Selection(scaled, factors, grid, shared * mean)


def _best_factors(ratios: Floats, limits: Floats) -> Floats:
    return np.asarray(np.clip(np.exp(-np.log(ratios).mean(axis=-1)), limits[0], limits[1]))


def _errors(means: Floats, limits: Floats) -> Floats:
    """Squared logarithmic misfit; a slight pull towards a factor of 1 prefers records of the right size."""
    logs = np.log(means)
    shift = np.clip(-logs.mean(axis=-1), *np.log(limits))
    return np.asarray(np.square(logs + shift[..., None]).mean(axis=-1) + (0.01 * shift) ** 2)


def _search(spectra: Floats, count: int, limits: Floats) -> Integers:
    if count == len(spectra):
        return np.arange(count)
    generator = np.random.default_rng(0)
    starts = [np.argsort(_errors(spectra, limits))]
    starts += [generator.permutation(len(spectra)) for _ in range(_STARTS - 1)]
    found = [_improved(spectra, order, count, limits) for order in starts]
    return np.sort(min(found, key=lambda chosen: float(_errors(spectra[chosen].mean(axis=0), limits))))


def _improved(spectra: Floats, order: Integers, count: int, limits: Floats) -> Integers:
    """The first `count` of `order`, each swapped for a better one for as long as that helps."""
    chosen, rest = order[:count], order[count:]
    error, swapped = float(_errors(spectra[chosen].mean(axis=0), limits)), True
    while swapped:
        swapped = False
        for place in range(count):
            others = spectra[np.delete(chosen, place)].sum(axis=0)
            errors = _errors((others + spectra[rest]) / count, limits)
            if errors[best := errors.argmin()] < error * (1 - 1e-9):
                chosen[place], rest[best], error, swapped = rest[best], chosen[place], errors[best], True
    return chosen
