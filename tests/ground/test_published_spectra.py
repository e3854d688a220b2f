"""Our spectra of the agencies' records against the agencies' own.

The agencies take peaks at the samples only. Taken that way, ours must meet the tolerance of each
comparison. `response_spectrum` finds the true peaks, which may lie between samples and so be higher: where
that needs more room, it is given as `true=`.
"""

import re

import numpy as np
import pytest

import fsrlib as fsr

HISTORIES = {"psa": "pseudo_acceleration", "sa": "total_acceleration", "sd": "displacement"}


def numbers(lines):
    return np.array(re.findall(r"-?\d*\.\d+(?:E[-+]\d+)?", " ".join(lines)), dtype=float)


def peak_at_samples(record, period, damping, kind):
    history = fsr.oscillator_history(record, period, damping)[HISTORIES[kind]]
    return np.abs(np.interp(record.time, history.time, history.values)).max()


def compare(record, periods, damping, kind, published, split, percent, true=None):
    """`percent` is the tolerance from the period `split` upwards, and that below it."""
    ours = fsr.response_spectrum(record, periods, damping, kind).values
    allowed = np.where(periods >= split, *percent) / 100
    errors = np.abs(ours / published - 1)
    assert np.all(errors < np.where(periods >= split, *(true or percent)) / 100)
    for place in np.flatnonzero(errors >= allowed):
        at_samples = peak_at_samples(record, periods[place], damping, kind)
        assert at_samples == pytest.approx(published[place], rel=allowed[place]), periods[place]


def test_peer(samples):
    record = fsr.read_record(samples / "peer_at2/RSN8883_14383980_13849360.AT2")
    table = fsr.read_spectrum(samples / "peer_at2/RSN8883_14383980_13849360_psa5.csv")
    compare(record, table.periods, 0.05, "psa", table.accelerations[0], 0.1, (0.01, 2), true=(0.52, 2))


def test_resorce(samples):
    record = fsr.read_record(samples / "resorce/16882_H1.cor.acc")
    table = np.loadtxt(samples / "resorce/16882_H1.rs", skiprows=1)[1:-1]
    # The file's column for 2 % damping is wrong by over 100 %.
    for column, damping in enumerate([0.05, 0.07, 0.1, 0.2, 0.3], start=2):
        compare(record, table[:, 0], damping, "psa", table[:, column], 0.1, (0.05, 0.05))


def test_isesd(samples):
    record = fsr.read_record(samples / "isesd/004676xa.cor")
    blocks = (samples / "isesd/004676xa.spc").read_text().split("->")[1:]
    for block, damping in zip(blocks, [0, 0.02, 0.05, 0.1, 0.2], strict=True):
        table = numbers(block.splitlines()[1:]).reshape(-1, 5)
        for kind, column in [("sa", 1), ("sd", 3)]:
            compare(record, table[:, 0], damping, kind, table[:, column], 0.1, (0.5, 4), true=(1, 4))


@pytest.mark.parametrize(
    ("name", "split", "damped", "true"),
    [
        ("CE89146", 0.1, (0.5, 1), (1.3, 2)),
        ("CHAN02", 0.2, (0.5, 4), (1.3, 4)),
        ("CHAN07", 0.2, (0.5, 4), (1.3, 4)),  # measured on the deck of a bridge
    ],
)
def test_csmip(samples, name, split, damped, true):
    channels = (samples / f"csmip_v2/{name}.V3").read_text().upper().split("/&")
    for record, text in zip(fsr.read_records(samples / f"csmip_v2/{name}.V2"), channels, strict=False):
        lines = text.splitlines()
        fourier = next(place for place, line in enumerate(lines) if line.startswith("FOURIER"))
        periods = numbers(lines[fourier - 13 : fourier])[: int(re.search(r"(\d+) PERIODS", text)[1])]
        blocks = [place for place, line in enumerate(lines) if line.startswith("DAMPING")]
        assert blocks
        for place in blocks:
            damping = numbers([lines[place]])[0]
            published = fsr.G * numbers(lines[place + 27 : place + 40])[: len(periods)]
            tolerances = (damped, true) if damping else ((2.3, 11),)
            compare(record, periods, damping, "sa", published, split, *tolerances)


def test_esm(samples, optional):
    optional("obspy")
    record = fsr.read_record(next((samples / "miniseed").iterdir()), units="cm/s2")
    table = fsr.read_spectrum(samples / "esm_ascii/IV.MODE..HNZ.D.IT-2012-0008.SA.MP.ASC", axis="period")
    compare(record, table.periods, 0.05, "sa", table.accelerations[0], 0.5, (0.1, 2.5))
