import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import fsrlib as fsr
from fsrlib.solvers import study

RECORDS = [
    fsr.Record(np.hanning(400) * samples, 0.01, f"noise {k}")
    for k, samples in enumerate(np.random.default_rng(0).normal(size=(3, 400)))
]
PLAN = {
    "records": RECORDS,
    "structure_periods": [0.3, 1.0],
    "periods": [0.0, 0.2, 0.3, 0.5, 1.0, 2.0],
    "ductility": [1, 3],
    "damping": [0.01, 0.05],
    "models": {"EP": fsr.Bilinear(), "Q10": fsr.Degrading(0.1)},
    "progress": False,
}
PARTS = 6

# It halts with half of its fourth part written, and says so.
HALTING_RUN = """
import pickle, sys, numpy as np, fsrlib as fsr
save, saved = np.savez, []
def halting(path, **contents):
    save(path, **contents)
    saved.append(path)
    if len(saved) == 4:
        path.write_bytes(path.read_bytes()[:900])
        print("halted", flush=True)
        sys.stdin.read()
np.savez = halting
fsr.yielding_study(**pickle.load(sys.stdin.buffer))
"""


class Counting(ThreadPoolExecutor):
    count = 0

    def submit(self, *arguments):
        self.count += 1
        return super().submit(*arguments)


def run(folder, **changes):
    """The dataset, and the number of parts that had to be computed."""
    with Counting(1) as executor:
        return fsr.yielding_study(**PLAN | changes, folder=folder, executor=executor), executor.count


def assert_same_but_for_rounding(found, expected):
    """Not bit for bit: processes that compile at the same time can get kernels that differ by 2e-15."""
    xr.testing.assert_allclose(found, expected, rtol=1e-12, atol=0)
    xr.testing.assert_identical(xr.zeros_like(found), xr.zeros_like(expected))


@pytest.fixture(scope="module")
def clean():
    return fsr.yielding_study(**PLAN)


@pytest.fixture
def folder(tmp_path):
    assert run(tmp_path)[1] == PARTS
    return tmp_path


def test_an_entry_is_the_spectrum_of_one_history(clean):
    dims = ("record", "model", "ductility", "structure_period", "damping", "period")
    assert clean.floor_spectrum.dims == dims
    case = clean.sel(record="noise 2", model="Q10", ductility=3, structure_period=0.3)
    history = fsr.yielding_history(RECORDS[2], 0.3, ductility=3, hysteresis=fsr.Degrading(0.1))
    floor = fsr.Record(history.total_acceleration.values, float(history.time[1]))
    expected = fsr.response_spectrum(floor, PLAN["periods"], PLAN["damping"], "sa")
    assert case.floor_spectrum.values == pytest.approx(expected.values, rel=0.01)
    assert case.yield_acceleration == pytest.approx(float(history.yield_acceleration))
    assert case.peak_acceleration == pytest.approx(floor.pga, rel=0.005)


def test_a_ductility_of_one_gives_the_linear_floor_spectrum(clean):
    building = fsr.shear_building([1.0], [(2 * np.pi) ** 2])
    exact = fsr.floor_spectrum(building, RECORDS, PLAN["periods"], PLAN["damping"], floors=1)
    elastic = clean.floor_spectrum.sel(model="Q10", ductility=1, structure_period=1.0)
    assert elastic.values == pytest.approx(exact.values, rel=0.01)


def test_relative_periods_are_multiples_of_the_structures(clean):
    tuned = fsr.yielding_study(**PLAN | {"periods": 1.0}, relative_periods=True).floor_spectrum
    for period in PLAN["structure_periods"]:
        expected = clean.floor_spectrum.sel(structure_period=period, period=period)
        assert tuned.sel(structure_period=period).values == pytest.approx(expected.values, rel=1e-3)


def test_a_killed_study_resumes_to_the_same_dataset(clean, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HALTING_RUN], **pipes) as child:
        child.stdin.write(pickle.dumps(PLAN | {"folder": tmp_path}))
        child.stdin.flush()
        word = child.stdout.readline()
        child.kill()
    assert word.strip() == b"halted"
    assert len(list(tmp_path.iterdir())) == 4
    resumed, computed = run(tmp_path)
    assert computed == PARTS - 3
    assert_same_but_for_rounding(resumed, clean)


def test_a_finished_study_is_only_read_and_a_larger_one_adds_to_it(clean, folder):
    again, computed = run(folder)
    assert computed == 0
    xr.testing.assert_identical(again, clean)
    assert run(folder, structure_periods=[0.3, 0.5, 1.0])[1] == len(RECORDS)


@pytest.mark.parametrize(
    "change",
    [
        {"records": [fsr.Record(1.001 * r.acceleration, r.dt, r.name) for r in RECORDS]},
        {"records": [fsr.Record(r.acceleration, 0.02, r.name) for r in RECORDS]},
        {"structure_periods": [0.3 + 1e-12, 1.1]},
        {"periods": [0.0, 0.2, 0.3, 0.5, 1.0, 2.1]},
        {"ductility": [1, 2]},
        {"damping": [0.02, 0.05]},
        {"structure_damping": 0.03},
        {"models": {"EP": fsr.Bilinear(), "Q10": fsr.Degrading(0.1, unloading=0.4)}},
        {"models": {"EP": fsr.Bilinear(), "Q10": fsr.Bilinear(0.1)}},
    ],
    ids=lambda change: next(iter(change)),
)
def test_no_part_is_reused_after_its_input_changes(folder, change):
    assert run(folder, **change)[1] == PARTS


@pytest.mark.parametrize(("owner", "name"), [(study, "_RESULTS_SINCE"), (study, "FORMAT_VERSION")])
def test_no_part_is_reused_by_another_version(folder, monkeypatch, owner, name):
    with np.load(next(folder.iterdir())) as part:
        assert part["format_version"] == study.FORMAT_VERSION
    monkeypatch.setattr(owner, name, "99")
    assert run(folder)[1] == PARTS


def test_damaged_parts_are_computed_again(clean, folder):
    cut, empty, flipped, swapped, other, _ = sorted(folder.iterdir())
    cut.write_bytes(cut.read_bytes()[:1500])
    empty.write_bytes(b"")
    with np.load(flipped) as part:
        values = part["floor_spectrum"].tobytes()
    flipped.write_bytes(flipped.read_bytes().replace(values[:64], bytes(64)))
    swapped.write_bytes(other.read_bytes())
    mended, computed = run(folder)
    assert computed == 4
    xr.testing.assert_identical(mended, clean)


def test_a_dask_cluster_gives_the_same_numbers(optional, clean, tmp_path):
    distributed = optional("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    # Even with no dashboard the scheduler serves a status page, by default on a fixed port.
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        with pytest.raises(TypeError, match="get_executor"):
            fsr.yielding_study(**PLAN, executor=client)
        spread = fsr.yielding_study(**PLAN, executor=client.get_executor(), folder=tmp_path / "parts")
    assert_same_but_for_rounding(spread, clean)
    assert run(tmp_path / "parts")[1] == 0


def test_progress_is_shown(capsys):
    fsr.yielding_study(**PLAN | {"progress": True})
    assert f"/{PARTS}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"ductility": [0.5]}, ValueError, "at least 1"),
        ({"records": [fsr.Record(np.zeros(9), 0.01)]}, ValueError, "all zeros"),
        ({"structure_periods": [0]}, ValueError, "structure_periods must be positive"),
        ({"models": []}, ValueError, "models is empty"),
        ({"models": "EP"}, TypeError, "Bilinear"),
    ],
)
def test_bad_input_is_refused(change, error, cause):
    with pytest.raises(error, match=cause):
        fsr.yielding_study(**PLAN | change)


def test_doubtful_settings_are_questioned(tmp_path):
    case = RECORDS[0], 0.5, 0.5, 1
    with pytest.warns(UserWarning, match="still gaining"):
        fsr.yielding_study(*case, damping=0, structure_damping=0, progress=False)
    with pytest.raises(TypeError, match="True or False"):
        fsr.yielding_study(*case, relative_periods="no")
    (file := tmp_path / "study.nc").touch()
    with pytest.raises(ValueError, match="is a file"):
        fsr.yielding_study(*case, folder=file)
