"""How the time to read a record grows with its length, and how soon a file beyond a limit is refused."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
from _timing import machine, race

import fsrlib as fsr


def at2(values: np.ndarray) -> bytes:
    header = f"PEER\nMade up\nACCELERATION IN UNITS OF G\nNPTS= {len(values)}, DT= .0100 SEC\n"
    rows = ("".join(f"{value:15.7E}" for value in row) + "\n" for row in values.reshape(-1, 5))
    return (header + "".join(rows)).encode()


def csv(values: np.ndarray) -> bytes:
    return ("Time (s),a (g)\n" + "".join(f"{i / 100:.2f},{a:.6f}\n" for i, a in enumerate(values))).encode()


def quoted_csv(values: np.ndarray) -> bytes:
    rows = (f'"{i / 100:.2f}";"{a:.6f}"\r\n'.replace(".", ",") for i, a in enumerate(values))
    return ("Time (s);a (g)\r\n" + "".join(rows)).encode("utf-16")


def xlsx(values: np.ndarray) -> bytes:
    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in [("Time (s)", "a (g)"), *((i / 100, a) for i, a in enumerate(values))]:
        sheet.append(row)
    book.save(data)
    return data.getvalue()


def growth(folder: Path) -> None:
    print("| File | Samples | CPU, ms | Ten times the samples, ms | Ratio |\n| --- | --- | --- | --- | --- |")
    for name, write, count in [
        ("PEER AT2", at2, 50_000),
        ("CSV", csv, 50_000),
        ("CSV, quoted, decimal commas, UTF-16", quoted_csv, 10_000),
        ("xlsx", xlsx, 4_000),
    ]:
        paths = {"short": folder / "short", "long": folder / "long"}
        for path, size in zip(paths.values(), (count, 10 * count), strict=True):
            path.write_bytes(write(np.random.default_rng(0).normal(0, 0.1, size)))
        short, long = race({key: partial(fsr.read_record, path) for key, path in paths.items()}, 2).values()
        times = f"{1e3 * short.cpu:.0f} | {1e3 * long.cpu:.0f} | {long.cpu / short.cpu:.1f}"
        print(f"| {name} | {count:,} | {times} |")


def refusal(read: Callable[[Path], object], path: Path) -> str:
    try:
        read(path)
    except ValueError as error:
        return str(error).partition("too large: ")[2].partition(", and")[0]
    raise AssertionError(f"{path} was not refused")


def refusals(folder: Path) -> None:
    with (folder / "bytes").open("wb") as file:
        file.truncate(300_000_000)
    (folder / "lines").write_bytes(b"0.1\n" * 6_000_000)
    (folder / "promise").write_bytes(at2(np.zeros(5)).replace(b"NPTS= 5", b"NPTS= 900000000"))
    with zipfile.ZipFile(folder / "zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(110):
            archive.writestr(f"{number}.AT2", bytes(10_000_000))
    (folder / "model").write_text(f"[building]\nmasses = {[1] * 6000}\nstiffnesses = 1")
    readers = dict.fromkeys(["bytes", "lines", "promise", "zip"], fsr.read_records) | {
        "model": fsr.read_model
    }
    print("\n| Refused | CPU, ms |\n| --- | --- |")
    for timing in race(
        {name: partial(refusal, read, folder / name) for name, read in readers.items()}, 1
    ).values():
        print(f"| {timing.result} | {1e3 * timing.cpu:.1f} |")


if __name__ == "__main__":
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        growth(Path(scratch))
        refusals(Path(scratch))
