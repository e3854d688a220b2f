"""How often each method is over 30 % low with no warning, and how often it warns needlessly.

Floor spectra in random buildings of six kinds, and pipes, against the mean of 30 real histories. No case is
left out. Run: python benchmarks/accuracy/trust.py [--methods "igusa1983 published"] [--buildings 15] [--help]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

import pandas as pd

import fsrlib as fsr
from fsrlib.reproductions import trust
from fsrlib.reproductions.vukobratovic2015.records import substitute_records


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", nargs="+", help="estimates, as in compare_floor_spectra (default: all)")
    parser.add_argument("--buildings", type=int, default=75, help="of each kind; 0, or at least 15")
    parser.add_argument("--kinds", nargs="+", choices=trust.KINDS, default=trust.KINDS)
    parser.add_argument("--pipes", type=int, default=90)
    parser.add_argument("--soil", choices="BD", default="B", help="which set of records")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--cases", action="store_true", help="list the silent failures")
    parser.add_argument("-o", "--output", help="a CSV file for every error")
    return parser.parse_args()


def errors_of(asked: argparse.Namespace) -> pd.DataFrame:
    records, parts = substitute_records(asked.soil), []
    takes_pipes = (*fsr.SECONDARY_METHODS, "without")
    for_pipes = asked.methods and [name for name in asked.methods if name.split()[0] in takes_pipes]
    with ProcessPoolExecutor(asked.processes) if asked.processes > 1 else nullcontext() as executor:
        running = {"executor": executor, "progress": True}
        if asked.buildings:
            parts.append(
                trust.equipment_errors(
                    records, asked.buildings, kinds=asked.kinds, methods=asked.methods, **running
                )
            )
        if asked.pipes and for_pipes != []:
            parts.append(trust.pipe_errors(records, asked.pipes, methods=for_pipes, **running))
    return pd.concat(parts, ignore_index=True)


def main() -> None:
    asked = arguments()
    errors = errors_of(asked)
    if asked.output:
        errors.to_csv(asked.output, index=False)
    cases = trust.verdicts(errors)
    by_kind = cases.pivot_table("silent", "estimate", "kind", aggfunc="sum", sort=False)
    tables = {
        "Per cent of the cases answered": trust.silent_failures(errors),
        "Number of silent failures, by kind": by_kind,
        "Nine errors in ten, per cent: regular buildings and pipes": trust.error_ranges(
            errors[errors.kind.isin(["Regular", "Pipe"])]
        ),
        "Nine errors in ten, per cent: by kind": trust.error_ranges(errors, by="kind"),
    }
    if asked.cases:
        lowest = errors.sort_values("error").drop_duplicates(["estimate", "kind", "seed"])
        silent = cases.loc[cases.silent, ["estimate", "kind", "seed"]].merge(lowest)
        tables["Silent failures"] = silent.drop(columns=["warned", "note", "class"]).round(3)
    for title, table in tables.items():
        print(f"\n{title}\n{table.to_string()}")


if __name__ == "__main__":
    main()
