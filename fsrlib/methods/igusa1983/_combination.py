"""From stacked systems to their responses, by either variant's modes and any rule."""

from __future__ import annotations

import numpy as np

from fsrlib._arrays import Floats
from fsrlib.ground.psd import WhiteNoise
from fsrlib.ground.record import as_records
from fsrlib.methods.igusa1983.decomposition import ModalFactors, peak_statistics
from fsrlib.methods.igusa1983.parts import Subsystems
from fsrlib.methods.igusa1983.perturbation import state_factors, unstacked
from fsrlib.methods.igusa1983.published import published_factors
from fsrlib.methods.igusa1983.transient import oscillator_bank
from fsrlib.solvers.conversion import Ground, as_psd, gives_rms
from fsrlib.solvers.peak_factors import moment_orders, rms_or_mean_peak


def responses(
    parts: Subsystems,
    rows: Floats,
    ground: Ground,
    interaction: bool,
    rule: str,
    tolerance: float,
    published: bool,
) -> Floats:
    """The rms or mean peak by system and response, for `rows` over the state of `_clusters.Solution`."""
    if published:
        return _combined(_published(parts, rows, interaction, tolerance), ground, rule, published)
    return _combined(state_factors(parts, rows, interaction, tolerance), ground, rule, published)


def _published(parts: Subsystems, rows: Floats, interaction: bool, tolerance: float) -> ModalFactors:
    n, each = parts.primary_count, []
    # The report's secondary coordinates include the static part.
    q = rows[..., : rows.shape[-1] // 2].copy()
    q[..., :n] -= q[..., n:] @ parts.coupling
    for index, own_rows in enumerate(q):
        each.append(published_factors(unstacked(parts, index), own_rows, interaction, tolerance))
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
