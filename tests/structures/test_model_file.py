import contextlib
import random
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import fsrlib as fsr
from fsrlib.structures.model_file import EXAMPLES

SHEAR = "[building]\nmasses = [2.0, 1.0]\nstiffnesses = [200, 100]\n"
MASS, STIFFNESS = np.diag([2.0, 1.0]), np.array([[300.0, -100.0], [-100.0, 100.0]])


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "model.toml").write_text(text, encoding=encoding)
        return fsr.read_model(tmp_path / "model.toml")

    return from_text


def matrices(stiffness, mass="[2, 1]"):
    return f'[building]\ntype = "matrices"\nmass = {mass}\nstiffness = {stiffness}\n'


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_examples_run_without_a_warning(path):
    model = fsr.read_model(path)
    ground = model.ground[:1] if isinstance(model.ground, list) else model.ground
    assert (
        fsr.floor_spectrum(model.building, ground, **model.spectrum.arguments() | {"periods": 0.3}).min() > 1
    )


def test_the_matrix_and_modal_examples_are_one_building():
    exact = fsr.shear_building([2e5, 2e5, 1.5e5], [3e8, 2.5e8, 2e8], fsr.Rayleigh(0.05, (1, 3)))
    buildings = [
        exact,
        *(fsr.read_model(EXAMPLES / name).building for name in ["matrices.toml", "modal_data.toml"]),
    ]
    spectra = [
        fsr.floor_spectrum(b, fsr.WhiteNoise(0.01), [0.1, 0.37], equipment_mass=5e3) for b in buildings
    ]
    np.testing.assert_allclose(spectra[1], spectra[0], rtol=1e-9)
    np.testing.assert_allclose(spectra[2], spectra[0], rtol=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_without_a_version_is_version_1(read, encoding):
    model = read('title = "Bâtiment"\n' + SHEAR, encoding)
    assert (model.title, model.ground, model.secondary) == ("Bâtiment", None, None)
    np.testing.assert_array_equal(model.building.stiffness, STIFFNESS)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("k.mtx", lambda path: scipy.io.mmwrite(path, STIFFNESS)),
        ("k.mtx", lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(STIFFNESS))),
        (
            "k.mtx",
            lambda path: path.write_text(
                "%%MatrixMarket matrix array real general\n2 2\n3D2\n-1D+2\n-100\n+100"
            ),
        ),
        ("k.csv", lambda path: path.write_text("DOF;1;2\n2;-100,0;100,0\n1;300,0;-100,0\n")),
        ("k.npy", lambda path: np.save(path, STIFFNESS)),
        ("k.npz", lambda path: np.savez_compressed(path, M=MASS, K=STIFFNESS)),
        ("k.npz", lambda path: scipy.sparse.save_npz(path, scipy.sparse.csc_array(STIFFNESS))),
        ("k.npz", lambda path: scipy.sparse.save_npz(path, scipy.sparse.coo_array(STIFFNESS))),
    ],
)
def test_matrix_files_whole_and_damaged(read, tmp_path, name, save):
    save(path := tmp_path / name)
    np.testing.assert_array_equal(read(matrices(f'"{name}"')).building.stiffness, STIFFNESS)
    data, generator = path.read_bytes(), random.Random(1)
    for _ in range(20):
        at = generator.randrange(len(data))
        path.write_bytes(data[:at] + generator.choice([b"", b"x" + data[at + 1 :]]))
        with contextlib.suppress(ValueError):
            assert read(matrices(f'"{name}"')).building.dof_count == 2


def test_frames_walls_and_yielding(read):
    wall = read('[building]\ntype = "wall"\nmasses = [5.0]\nheights = 2.0\nrigidity = 80.0').building
    assert wall.stiffness.item() == pytest.approx(3 * 80 / 2**3)
    portal = '[building]\ntype = "frame"\nmasses = [5.0]\nheights = 2.0\nbays = [4.0]\n'
    frame = read(portal + "column_rigidity = 80.0\nbeam_rigidity = 8e9").building
    assert frame.stiffness.item() == pytest.approx(24 * 80 / 2**3)
    weak = read(SHEAR + 'strengths = [3, 2]\nhysteresis = { type = "degrading", hardening = 0.1 }').building
    assert weak.hinges.hysteresis == fsr.Degrading(0.1)


def test_massless_rotations_are_condensed(read):
    # A cantilever of unit EI and length has a tip stiffness of 3.
    building = read(matrices("[[12, -6], [-6, 4]]", mass="[5, 0]") + "influence = [1, 0]").building
    assert (building.mass.item(), building.stiffness.item()) == pytest.approx((5, 3))


def test_units_in_titles_are_converted_and_said(read, tmp_path):
    (tmp_path / "m.csv").write_text("Storey,Mass (t)\nStorey 2,1\nStorey 1,2\n")
    with pytest.warns(UserWarning, match="converted"):
        np.testing.assert_array_equal(read(SHEAR.replace("[2.0, 1.0]", '"m.csv"')).building.mass, 1000 * MASS)


@pytest.mark.filterwarnings("ignore:.*has no values")
def test_row_numbers_are_never_taken_for_values(read, tmp_path):
    (tmp_path / "m.csv").write_text("DOF,Mass (kg)\n1,\n2,\n")
    with pytest.raises(ValueError, match="no values beside the column 'DOF'"):
        read(SHEAR.replace("[2.0, 1.0]", '"m.csv"'))


def test_interaction_with_modes_of_unknown_mass_is_questioned(read):
    text = '[building]\ntype = "modal"\nperiods = [0.5]\nshapes = [[1.0]]\nparticipation = [1.0]\n'
    with pytest.warns(UserWarning, match="outweighs the building"):
        read(text + "[spectrum]\nequipment_mass = 500")


def test_an_array_of_objects_is_never_unpickled(read, tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    np.savez(tmp_path / "k.npz", K=np.array([Marker()]))
    with pytest.raises(ValueError, match="not real numbers"):
        read(matrices('"k.npz"'))
    assert not (tmp_path / "ran").exists()


def test_too_many_degrees_of_freedom(read, tmp_path):
    (tmp_path / "k.mtx").write_text(
        "%%MatrixMarket matrix coordinate real general\n900000 900000 1\n1 1 1.0\n"
    )
    for text in [matrices('"k.mtx"'), SHEAR.replace("[2.0, 1.0]", str([1] * 5001))]:
        with pytest.raises(ValueError, match=r"too large.*degrees of freedom"):
            read(text)


def test_grounds(read, tmp_path):
    def ground(text):
        return read(f"{SHEAR}[ground]\n{text}").ground

    assert ground('type = "eurocode8"\nag = "0.2 g"\nsoil = "c"\nspectrum_type = 2') == fsr.Eurocode8(
        0.2 * fsr.G, "C", 2
    )
    assert ground('type = "asce7"\nsds = "1 g"\nsd1 = "6 m/s2"') == fsr.ASCE7(fsr.G, 6.0)
    assert ground('type = "rg160"\npga = "0.3g"') == fsr.RG160(0.3 * fsr.G)
    assert ground('type = "white_noise"\nintensity = 0.01\nduration = 10') == fsr.WhiteNoise(
        0.01, duration=10
    )
    (tmp_path / "a.txt").write_text("0\n1\n-2\n")
    (record,) = ground('type = "records"\nfiles = "*.txt"\nunits = "gal"\ndt = 0.02\nscale = 2')
    assert (record.pga, record.dt) == (0.04, 0.02)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (SHEAR + "dampng = 0.05", r"line 4: \[building\] dampng: unknown key; did you mean damping"),
        (SHEAR + "damping = 5", r"line 4: \[building\] damping: .*write 0.05"),
        (SHEAR + 'damping = "5 %"', "line 4.*without quotes"),
        (SHEAR + "damping = true", "line 4.*numbers"),
        (SHEAR + "damping = 0,05", "line 4.*decimal point"),
        (SHEAR + "damping = { rayleigh = 0.05, mode = [1, 2] }", "line 4.*did you mean modes"),
        (SHEAR.replace("2.0", "-2.0"), "line 2.*masses must be positive"),
        (SHEAR.replace("2.0", "nan"), "line 2.*finite"),
        (SHEAR.replace("100", "100, 50"), "line 3.*length 3"),
        (SHEAR.replace("[200, 100]", '"k.csv"'), "line 3.*there is no file"),
        ("[building]\nmasses = [1]", "stiffnesses is missing"),
        ("format_version = 2\n" + SHEAR, "line 1.*upgrade"),
        (SHEAR + "[grund]", "line 4.*did you mean ground"),
        (SHEAR + '[ground]\ntype = "eurocode8"\nag = 0.25\nsoil = "B"', "line 6.*needs its unit"),
        (SHEAR + '[ground]\ntype = "eurocode8"\nag = "1 g"\nsoil = "Z"', "line 7.*soil must be"),
        (SHEAR + "[secondary]\nmasses = [1]\nsupports = [[1, 7, 5.0]]", "line 6.*from 0 to 2"),
        (SHEAR + "[spectrum]\nfloors = [3]", "line 5.*from 0 to 2"),
        (SHEAR + "[spectrum]\nbroaden = 15", "line 5.*write 0.15"),
        (SHEAR + "[spectrum]\nperiods = { first = 0.1, last = 1, count = 1e9 }", "line 5.*count"),
    ],
)
def test_mistakes_are_named_with_their_place(read, text, problem):
    with pytest.raises(ValueError, match=problem):
        read(text)


def test_any_wrong_value_is_a_plain_error(read, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    wrong = ["[]", "{}", '"x"', "-1", "0", "[[1]]", '["a"]', "2020-01-01", "9" * 400, "[1, [2]]", "inf"]
    generator = random.Random(0)
    for example in sorted(EXAMPLES.glob("*.toml")):
        lines = example.read_text(encoding="utf-8").splitlines()
        for place in [place for place, line in enumerate(lines) if " = " in line]:
            for value in generator.sample(wrong, 3):
                edited = [*lines[:place], f"{lines[place].split(' = ')[0]} = {value}", *lines[place + 1 :]]
                try:
                    with warnings.catch_warnings(action="ignore"):
                        read("\n".join(edited))
                except ValueError as error:
                    assert "model.toml, line" in str(error)  # noqa: PT017
