"""Which method can be trusted, and when: each against the mean of real histories, on seeded random systems.

The methods get only what an engineer would have: the records' mean spectrum, at several dampings.
`study` runs it all, `error_ranges` says how large the errors are, and `silent_failures` how often a method is
far too low without saying so.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack
from functools import partial
from typing import Any, TypeAlias, TypeVar

import pandas as pd
import xarray as xr
from tqdm.auto import tqdm

from fsrlib._arrays import whole_number
from fsrlib.comparison import compare_floor_spectra, compare_secondary_responses
from fsrlib.ground.record import Record
from fsrlib.ground.tabulated_spectrum import TabulatedSpectrum
from fsrlib.reproductions._trust_cases import (
    CLASSES,
    CYCLE,
    DAMPINGS,
    KINDS,
    MASS_RATIOS,
    TUNINGS,
    Case,
    cases_in,
    mean_spectrum,
    random_case,
)
from fsrlib.reproductions.igusa1983.trials import random_trial
from fsrlib.structures.linear import Structure

__all__ = [
    "CLASSES",
    "CYCLE",
    "DAMPINGS",
    "KINDS",
    "MASS_RATIOS",
    "TUNINGS",
    "Case",
    "equipment_errors",
    "error_ranges",
    "mean_spectrum",
    "pipe_errors",
    "random_case",
    "silent_failures",
    "study",
    "verdicts",
]

Buildings: TypeAlias = int | Structure | Iterable[Structure | Case] | Mapping[str, Structure]
Methods: TypeAlias = str | Callable[..., Any] | Iterable[str | Callable[..., Any]] | None
_Item = TypeVar("_Item")

_TOO_LOW, _LOW = -0.3, -0.2


def study(
    records: Sequence[Record],
    buildings: Buildings = 30,
    *,
    methods: Methods = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """The errors of floor spectra in random buildings of all `KINDS`, or in your own.

    Parameters
    ----------
    records : sequence of Record
        The ground motions. The referee is the mean of their histories.
    buildings : int, structure, list or dict, default 30
        How many buildings to draw of each kind, at least 15; or your own, as for `equipment_errors`.
    methods : str, function or a list of them, default None
        The estimates, as for `compare_floor_spectra`; None is all.
    executor : concurrent.futures.Executor, default None
        Where the cases run; None runs them here, one after another.
    progress : bool, default True
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        That of `equipment_errors`, to be summed up by `error_ranges` and `silent_failures`.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> hut = fsr.shear_building([1e5], [2e7])
    >>> errors = study(fsr.record_suite()[:2], {"hut": hut}, methods="yasui1993", progress=False)
    >>> int(silent_failures(errors).loc["yasui1993", "Cases"])
    12
    """
    return equipment_errors(
        records, buildings, kinds=KINDS, methods=methods, executor=executor, progress=progress
    )


def equipment_errors(
    records: Sequence[Record],
    buildings: Buildings,
    *,
    kinds: Iterable[str] = ("Regular",),
    methods: Methods = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """The error of each estimate, for equipment of nine periods in each of many cases.

    Parameters
    ----------
    records : sequence of Record
        The ground motions. The referee is the mean of their histories.
    buildings : int, structure, list or dict
        How many buildings to draw of each kind, at least 15. Or your own: one, a list, or a dict by name.
        Each gets equipment of all `DAMPINGS` and `MASS_RATIOS` on its roof, at mid-height and on floor 1
        (without mass if it yields, or has no masses). A `Case` in the list is taken as it is.
    kinds : iterable of str, default ("Regular",)
        Which of `KINDS` to draw; see `random_case`.
    methods : str, function or a list of them, default None
        The estimates, as for `compare_floor_spectra`; None is all.
    executor : concurrent.futures.Executor, default None
        Where the cases run; None runs them here, one after another. For other processes, a function among
        `methods` must be one that can be pickled.
    progress : bool, default False
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each case (`kind` and `seed`), `estimate` and `tuning`: the relative `error`, which is NaN
        for a refusal; whether the estimate `warned`, and its `note`; the row's `class`, if it has one; and
        the case's `mass_ratio`, `damping`, `floor` and whether it `yields`.
    """
    spectrum = mean_spectrum(records)
    work = partial(_equipment_rows, list(records), spectrum, _listed(methods))
    return _gathered(work, _numbered_cases(buildings, kinds, spectrum), executor, progress)


def pipe_errors(
    records: Sequence[Record],
    systems: int,
    *,
    methods: Methods = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """The error of each estimate in the largest spring force of random chains on up to four supports.

    The systems are those of `igusa1983.trials`: three in four are tuned, and the mass ratio is at most 10 %.

    Parameters
    ----------
    records : sequence of Record
        The ground motions. The referee is the mean of their histories.
    systems : int
        How many to draw.
    methods : str, function or a list of them, default None
        The estimates, as for `compare_secondary_responses`; None is all.
    executor : concurrent.futures.Executor, default None
        Where the cases run; None runs them here, one after another.
    progress : bool, default False
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each `seed` and `estimate`, with the columns of `equipment_errors` that apply.
    """
    seeds = list(range(whole_number("systems", systems)))
    work = partial(_pipe_rows, list(records), mean_spectrum(records), _listed(methods))
    return _gathered(work, seeds, executor, progress)


def error_ranges(errors: pd.DataFrame, by: str = "class") -> pd.DataFrame:
    """The range in per cent that holds nine errors in ten, as text.

    Parameters
    ----------
    errors : pandas.DataFrame
        From `study`, `equipment_errors` or `pipe_errors`, or several of them joined.
    by : str, default "class"
        The column that makes the groups: "class" of equipment, or "kind" of building.

    Returns
    -------
    pandas.DataFrame
        By estimate, the published variants first, and by group. A star marks a method that refused some of
        the cases, which the range then leaves out.
    """

    def spread(group: pd.Series[float]) -> str:
        if group.isna().all():
            return "refuses"
        percents = [round(100 * value) for value in group.quantile([0.05, 0.95])]
        text = " to ".join(f"{value:+d}" if value else "0" for value in percents).replace("-", "−")
        return (text + ("*" if group.isna().any() else "")).replace(" ", "\N{NO-BREAK SPACE}")

    table = errors.groupby(["estimate", by], sort=False)["error"].apply(spread).unstack(sort=False)
    known = [name for name in (*CLASSES, "Pipe, light", "Pipe, heavy", *KINDS) if name in table]
    columns = list(dict.fromkeys([*known, *table.columns]))
    return _published_first(table[columns].fillna(""))


def verdicts(errors: pd.DataFrame) -> pd.DataFrame:
    """How each estimate did in each case, a case being one call: a whole floor spectrum, or one pipe.

    Parameters
    ----------
    errors : pandas.DataFrame
        From `study`, `equipment_errors` or `pipe_errors`, or several of them joined.

    Returns
    -------
    pandas.DataFrame
        A row for each `estimate`, `kind` and `seed`: the `lowest` error of the case, whether the estimate
        `warned`, and its `note`. It is `silent` if over 30 % low anywhere with no warning, and `needless`
        if it warned though nowhere over 20 % low.
    """
    groups = errors.groupby(["estimate", "kind", "seed"], sort=False)
    cases = groups.agg(lowest=("error", "min"), warned=("warned", "any"), note=("note", "first"))
    cases["silent"] = (cases["lowest"] < _TOO_LOW) & ~cases["warned"]
    cases["needless"] = (cases["lowest"] >= _LOW) & cases["warned"]
    return cases.reset_index()


def silent_failures(errors: pd.DataFrame) -> pd.DataFrame:
    """How often each estimate is far too low without a warning, and how often it warns needlessly.

    Only a warning that names a cause in the case at hand counts. That a method is unchecked, or ignores
    interaction or yielding, does not. `verdicts` has the single cases.

    Parameters
    ----------
    errors : pandas.DataFrame
        From `study`, `equipment_errors` or `pipe_errors`, or several of them joined.

    Returns
    -------
    pandas.DataFrame
        By estimate, the published variants first: the number of "Cases" that it answered and of those it
        "Refused"; and, in per cent of the first, how many are "Over 30 % low" somewhere, how many are so
        "Silently", in how many it "Warns", and in how many "Needlessly", being nowhere over 20 % low.
    """
    cases = verdicts(errors)
    answered = cases["lowest"].notna()
    flags = {
        "Cases": answered,
        "Refused": ~answered,
        "Over 30 % low": cases["lowest"] < _TOO_LOW,
        "Silently": cases["silent"],
        "Warns": cases["warned"] & answered,
        "Needlessly": cases["needless"],
    }
    counts = pd.DataFrame(flags).groupby(cases["estimate"], sort=False).sum()
    shares = (100 * counts.iloc[:, 2:]).div(counts["Cases"], axis=0).round(1)
    return _published_first(counts.iloc[:, :2].join(shares))


def _listed(methods: Methods) -> list[Any] | None:
    """A list, since every case reads it again."""
    if methods is None:
        return None
    return [methods] if isinstance(methods, str) or callable(methods) else list(methods)


def _numbered_cases(
    buildings: Buildings, kinds: Iterable[str], spectrum: TabulatedSpectrum
) -> list[tuple[int, Case]]:
    if not isinstance(buildings, Iterable | Structure):
        seeds = range(whole_number("buildings", buildings, CYCLE))
        names = [kinds] if isinstance(kinds, str) else kinds
        return [(seed, random_case(seed, spectrum, kind)) for kind in names for seed in seeds]
    if isinstance(buildings, Mapping):
        named = list(buildings.items())
    else:
        listed = [buildings] if isinstance(buildings, Structure) else buildings
        named = [(f"Building {number}", one) for number, one in enumerate(listed, 1)]
    cases = [[one] if isinstance(one, Case) else cases_in(one, str(name)) for name, one in named]
    return list(enumerate(case for some in cases for case in some))


def _equipment_rows(
    records: list[Record], spectrum: TabulatedSpectrum, methods: list[Any] | None, numbered: tuple[int, Case]
) -> pd.DataFrame:
    seed, case = numbered
    found = compare_floor_spectra(
        case.building,
        records,
        case.periods,
        case.damping,
        floors=case.floor,
        equipment_mass=case.equipment_mass,
        methods=methods,
        spectrum=spectrum,
    )
    rows = _rows(found.error.assign_coords(period=list(TUNINGS)).rename(period="tuning"), found)
    rows["class"] = rows["tuning"].map(dict(zip(TUNINGS, case.classes, strict=True)))
    about = {name: getattr(case, name) for name in ("mass_ratio", "damping", "yields", "kind", "floor")}
    return rows.assign(seed=seed, **about)


def _pipe_rows(
    records: list[Record], spectrum: TabulatedSpectrum, methods: list[Any] | None, seed: int
) -> pd.DataFrame:
    trial = random_trial(seed, heaviest=0.01 if seed % 3 == 0 else 0.1)
    found = compare_secondary_responses(
        trial.building, trial.secondary, records, methods=methods, spectrum=spectrum
    )
    rows = _rows(found.force_error.isel(spring=int(found.exact_force.values.argmax())), found)
    ratio = float(trial.secondary.mass.trace() / trial.building.mass.trace())
    rows["class"] = "Pipe, light" if ratio < 0.01 else "Pipe, heavy"
    return rows.assign(seed=seed, mass_ratio=ratio, kind="Pipe")


def _rows(errors: xr.DataArray, found: xr.Dataset) -> pd.DataFrame:
    rows = errors.to_series().reset_index(name="error")
    return rows.assign(**{name: rows["estimate"].map(found[name].to_series()) for name in ("warned", "note")})


def _gathered(
    work: Callable[[_Item], pd.DataFrame], items: list[_Item], executor: Executor | None, progress: bool
) -> pd.DataFrame:
    """The rows of all the items, in their order."""
    if not items:
        raise ValueError("the study has no case to run: give it at least one building and one kind")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}: "
            "for a Dask client, give client.get_executor()"
        )
    shown = partial(tqdm, total=len(items), unit="case", leave=False, disable=not progress)
    if executor is None:
        return pd.concat([work(item) for item in shown(items)], ignore_index=True)
    with ExitStack() as stack:
        futures = [executor.submit(work, item) for item in items]
        for future in futures:
            # After an error or an interrupt, the queue must not run on.
            stack.callback(future.cancel)
        for future in shown(as_completed(futures)):
            future.result()
        return pd.concat([future.result() for future in futures], ignore_index=True)


def _published_first(table: pd.DataFrame) -> pd.DataFrame:
    order = sorted(table.index, key=lambda name: not str(name).endswith(" published"))
    return table.loc[order].rename_axis(index=None, columns=None)
