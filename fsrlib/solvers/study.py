"""Floor spectra of many yielding oscillators under many records, in parts that can be saved and resumed."""

from __future__ import annotations

import hashlib
import zipfile
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

import fsrlib
from fsrlib._arrays import Floats, damping_ratios, non_negative, positive, true_or_false
from fsrlib._files import replacing
from fsrlib._labels import labelled
from fsrlib._threads import core_count
from fsrlib._warn import warn
from fsrlib.ground.record import Record, Records, as_records
from fsrlib.solvers.ductility import check_oscillators, required_strengths, warn_of_jumps
from fsrlib.solvers.yielding_oscillator import oscillator_floor_spectrum
from fsrlib.structures.hysteresis import ELASTO_PLASTIC, Hysteresis, as_hysteresis, ductilities

FORMAT_VERSION = 1
# The last release that changed a study's numbers. Parts that were saved before it are computed again.
_RESULTS_SINCE = "0.1.0"
"""Of the saved parts."""

Models: TypeAlias = Hysteresis | Iterable[Hysteresis] | Mapping[str, Hysteresis]
_Arrays: TypeAlias = dict[str, Floats]

_UNITS = {
    "floor_spectrum": "m/s²",
    "peak_acceleration": "m/s²",
    "yield_acceleration": "m/s²",
    "reduction_factor": "1",
    "ductility_reached": "1",
}


@dataclass(frozen=True, eq=False)
class _Part:
    """All models and ductilities of one structure under one record."""

    record: Record
    structure_period: float
    structure_damping: float
    models: tuple[Hysteresis, ...]
    ductility: Floats
    periods: Floats
    damping: Floats

    def fingerprint(self) -> str:
        """A digest of all that the result depends on."""
        versions = FORMAT_VERSION, _RESULTS_SINCE
        numbers = self.record.dt, self.structure_period, self.structure_damping
        grids = [grid.tolist() for grid in (self.ductility, self.periods, self.damping)]
        text = repr((versions, numbers, self.models, grids))
        return hashlib.sha256(text.encode() + self.record.acceleration.tobytes()).hexdigest()


def yielding_study(
    records: Records,
    structure_periods: ArrayLike,
    periods: ArrayLike,
    ductility: ArrayLike = (1.0, 2.0, 4.0),
    damping: ArrayLike = 0.05,
    models: Models = ELASTO_PLASTIC,
    *,
    structure_damping: float = 0.05,
    relative_periods: bool = False,
    folder: str | Path | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Floor spectra on oscillators whose strength is tuned, record by record, to reach each `ductility`.

    Parameters
    ----------
    records : Record or list of Record
        In m/s².
    structure_periods : float or array_like
        Of the yielding oscillators, in s.
    periods : float or array_like
        Of the equipment, in s.
    ductility : float or array_like, default (1, 2, 4)
        That each structure is made to reach.
    damping : float or array_like, default 0.05
        Of the equipment, as fractions of critical.
    models : Bilinear, Degrading, or a list or dict of them, default elasto-plastic
        The hysteresis rules; a dict names them.
    structure_damping : float, default 0.05
        As a fraction of critical.
    relative_periods : bool, default False
        Whether `periods` are multiples of the structure's. Their dimension is then `period_ratio`.
    folder : str or path, optional
        Each finished part (one record, one structure period) is saved there, and a later run with the same
        input takes it up.
    executor : concurrent.futures.Executor, default this machine's cores
        Such as `client.get_executor()` of Dask. Its workers need no folder.
    progress : bool, default True
        Whether to show a bar.

    Returns
    -------
    xarray.Dataset
        `floor_spectrum`, total acceleration in m/s² over (record, model, ductility, structure_period,
        damping, period), and the structure's `peak_acceleration`, `yield_acceleration`, `reduction_factor`
        and `ductility_reached`, as in `ductility_spectrum`.

    Examples
    --------
    >>> pulse = Record(np.sin(np.linspace(0, 4 * np.pi, 101)), dt=0.01)
    >>> study = yielding_study(pulse, [0.3, 0.5], [0.0, 0.3, 0.5], progress=False)
    >>> study.floor_spectrum.dims
    ('ductility', 'structure_period', 'period')
    """
    listed, names = as_records(records)
    rules, model_names = _named(models)
    structures, equipment = positive("structure_periods", structure_periods), non_negative("periods", periods)
    mu, xi = ductilities(ductility), damping_ratios(damping)
    xi_structure = float(damping_ratios(structure_damping, "structure_damping", ndim=0))
    if max(structures.ndim, equipment.ndim, mu.ndim, xi.ndim) > 1:
        raise ValueError("the periods, ductility and damping must each be one number or a flat list")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}: "
            "for a Dask client, give client.get_executor()"
        )
    if xi_structure + xi.min() < 0.007:
        warn(
            "with so little damping in both structure and equipment, tuned equipment is still gaining 100 "
            "cycles after the record, where the study stops"
        )
    for record in listed:
        check_oscillators(record, structures.ravel())
    parts = [
        _Part(record, period, xi_structure, rules, mu.ravel(), equipment.ravel() * scale, xi.ravel())
        for record in listed
        for period in structures.ravel().tolist()
        for scale in [period if true_or_false("relative_periods", relative_periods) else 1.0]
    ]
    results = _gather(parts, None if folder is None else Path(folder).expanduser(), executor, progress)

    def stacked(name: str) -> Floats:
        values = np.array([result[name] for result in results])
        return np.moveaxis(values.reshape(len(listed), structures.size, *values.shape[1:]), 1, 3)

    cases = {"record": names, "model": model_names, "ductility": mu, "structure_period": structures}
    spectra = cases | {"damping": xi, "period_ratio" if relative_periods else "period": equipment}
    study = xr.Dataset(
        {
            name: labelled(stacked(name), name, units, **(spectra if name == "floor_spectrum" else cases))
            for name, units in _UNITS.items()
        },
        attrs={"structure_damping": xi_structure, "fsrlib_version": fsrlib.__version__},
    )
    study["structure_period"].attrs["units"] = "s"
    _, targets, at = (grid.ravel() for grid in np.meshgrid(range(len(rules)), mu, structures, indexing="ij"))
    reached = stacked("ductility_reached").reshape(len(listed), -1)
    warn_of_jumps(reached, targets, at, names or [listed[0].name])
    return study


def _named(models: Models) -> tuple[tuple[Hysteresis, ...], list[str] | str]:
    if not isinstance(models, Iterable) or isinstance(models, str):
        return (as_hysteresis(models),), repr(models)
    named = models if isinstance(models, Mapping) else {repr(rule): rule for rule in models}
    if not named:
        raise ValueError("models is empty")
    return tuple(as_hysteresis(rule) for rule in named.values()), [str(name) for name in named]


def _gather(
    parts: list[_Part], folder: Path | None, executor: Executor | None, progress: bool
) -> list[_Arrays]:
    """The result of each part, read from the folder or else computed and saved."""
    results: dict[int, _Arrays] = {}
    if folder is not None:
        if folder.is_file():
            raise ValueError(f"folder must be a directory for the saved parts, but {folder} is a file")
        folder.mkdir(parents=True, exist_ok=True)
        results = {k: saved for k, part in enumerate(parts) if (saved := _load(folder, part))}
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(core_count())) if executor is None else executor
        bar = stack.enter_context(
            tqdm(total=len(parts), initial=len(results), unit="part", leave=False, disable=not progress)
        )
        futures = {}
        for k in sorted(set(range(len(parts))) - results.keys()):
            future = pool.submit(_solve, parts[k])
            # After an error or an interrupt, the queue must not run on.
            stack.callback(future.cancel)
            futures[future] = k
        for future in as_completed(futures):
            k = futures[future]
            results[k] = future.result()
            if folder is not None:
                _save(folder, parts[k], results[k])
            bar.update()
    return [results[k] for k in range(len(parts))]


def _solve(part: _Part) -> _Arrays:
    record, period, xi, targets = part.record, part.structure_period, part.structure_damping, part.ductility
    same = np.ones_like(targets)
    found = [required_strengths([record], period * same, xi * same, targets, rule) for rule in part.models]
    elastic, strengths, reached, _ = np.concatenate(found, axis=1)
    # The elastic structure is the same for every model. It is given strength to spare.
    cases = [
        (rule, strength) if target > 1 else (ELASTO_PLASTIC, 2 * elastic[0, 0])
        for rule, row in zip(part.models, strengths, strict=True)
        for target, strength in zip(targets, row, strict=True)
    ]
    solved = {
        (rule, strength): oscillator_floor_spectrum(
            record, period, strength, xi, rule, part.periods, part.damping
        )
        for rule, strength in set(cases)
    }
    spectra, peaks = zip(*(solved[case] for case in cases), strict=True)
    return {
        "floor_spectrum": np.reshape(spectra, (*strengths.shape, *spectra[0].shape)),
        "peak_acceleration": np.reshape(peaks, strengths.shape),
        "yield_acceleration": strengths,
        "reduction_factor": elastic / strengths,
        "ductility_reached": reached,
    }


def _save(folder: Path, part: _Part, result: _Arrays) -> None:
    fingerprint = part.fingerprint()
    with replacing(_path(folder, fingerprint)) as scratch:
        contents: dict[str, Any] = {"format_version": FORMAT_VERSION, "fingerprint": fingerprint, **result}
        np.savez(scratch, **contents)


def _load(folder: Path, part: _Part) -> _Arrays | None:
    """The saved result, unless it is absent, another part's, or damaged by the archive's checksums."""
    fingerprint = part.fingerprint()
    try:
        with _path(folder, fingerprint).open("rb") as file, np.lib.npyio.NpzFile(file) as saved:
            return {name: saved[name] for name in _UNITS} if saved["fingerprint"] == fingerprint else None
    except (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None


def _path(folder: Path, fingerprint: str) -> Path:
    return folder / f"part-{fingerprint[:24]}.npz"
