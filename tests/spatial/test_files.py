"""Spatial systems in model files, through the command, and drawn."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from matplotlib.figure import Figure

import fsrlib as fsr
from fsrlib import workbook as wb
from fsrlib.cli import main
from fsrlib.structures.model_file import EXAMPLES

EXAMPLE = EXAMPLES / "pipe_on_stick.toml"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_command_writes_the_spectra_of_chosen_nodes(tmp_path):
    words = [
        "--nodes",
        "3,5",
        "--components",
        "x,rz",
        "--periods",
        "0,0.1,0.2",
        "-o",
        str(tmp_path / "out.csv"),
    ]
    assert main(["floor", str(EXAMPLE), *words]) == 0
    model = fsr.read_model(EXAMPLE)
    expected = fsr.floor_spectrum(
        model.building, model.ground, [0, 0.1, 0.2], nodes=[3, 5], components=["x", "rz"]
    )
    np.testing.assert_allclose(fsr.load_spectra(tmp_path / "out.csv"), expected)


def test_the_command_shakes_a_pipe_with_records_along_named_directions(tmp_path, shaking, capsys):
    for axis in "xz":
        np.savetxt(tmp_path / f"{axis}.txt", getattr(shaking, axis).acceleration)
    words = ["floor", str(EXAMPLE), "--secondary", "--units", "m/s2", "--dt", "0.01", "--record"]
    words += [str(tmp_path / "z.txt"), str(tmp_path / "x.txt")]
    assert main(words) != 0
    assert "--along" in capsys.readouterr().err
    assert main([*words, "--along", "z,x"]) == 0
    model = fsr.read_model(EXAMPLE)
    ground = fsr.Components(x=shaking.x, z=shaking.z)
    expected = fsr.secondary_response(model.building, model.secondary, ground, attach=model.attach)
    [line] = [
        line
        for line in capsys.readouterr().out.splitlines()
        if "reaction" in line and "11, component ry" in line
    ]
    assert line.endswith("N·m")
    assert float(line.split(",")[-2]) == pytest.approx(
        expected.reaction.sel(support=11, component="ry").item(), rel=1e-3
    )


@pytest.mark.parametrize("suffix", ["npz", "mtx"])
def test_matrices_beyond_the_dense_limit_stay_sparse(tmp_path, suffix):
    size = 6000
    stiffness = 1e12 * sp.diags_array(
        [[2.0] * (size - 1) + [1.0], -1, -1], offsets=[0, 1, -1], shape=(size, size)
    )
    (sp.save_npz if suffix == "npz" else scipy.io.mmwrite)(tmp_path / f"k.{suffix}", stiffness.tocsr())
    np.save(tmp_path / "m.npy", np.full(size, 100.0))
    (tmp_path / "dofs.csv").write_text("node,component\n" + "".join(f"{n},Y\n" for n in range(size)))
    (tmp_path / "model.toml").write_text(
        f'[building]\ntype = "spatial"\nmass = "m.npy"\nstiffness = "k.{suffix}"\n'
        'dofs = "dofs.csv"\ncutoff = 10\n'
        '[ground]\ntype = "suite"\ncount = 4\nalong = ["x", "y"]\n'
    )
    model = fsr.read_model(tmp_path / "model.toml")
    assert fsr.modes(model.building).frequencies[0] == pytest.approx(np.pi / 2 * 1e5 / size, rel=1e-3)
    assert model.ground.y == fsr.record_pairs().y[:2]


def test_a_calculix_job_in_a_model_file(tmp_path):
    shutil.copytree(Path(__file__).parent / "calculix", tmp_path, dirs_exist_ok=True)
    (tmp_path / "model.toml").write_text('[building]\ntype = "calculix"\njob = "matrices"\n')
    model = fsr.read_model(tmp_path / "model.toml")
    assert fsr.modes(model.building).frequencies[0] == pytest.approx(156.2327)
    assert tmp_path / "matrices.sti" in model.files


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('[2, 3, "walls"]', '[2, 3, "wall"]', "line 8.*entry 2"),
        ("[5, 2, 1.5, 16]", "[4, 2, 1.5, 16]", "line 7.*node 4 is listed twice"),
        ('"steel", 4.5, 2, 14]', '"steel", 4.6, 2, 14]', "secondary.*does not fit its centre"),
        ("[ground.z]", "[ground.up]", "unknown key"),
        ("nodes = [1, 2, 3]", "nodes = [1, 9]", "spectrum. nodes: the model has no node 9"),
    ],
)
def test_mistakes_are_named_with_their_line(tmp_path, old, new, message):
    (tmp_path / "model.toml").write_text(
        EXAMPLE.read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
    )
    with pytest.raises(ValueError, match=message):
        fsr.read_model(tmp_path / "model.toml")


def test_a_drawn_cantilever_bends_as_under_a_load_at_its_tip():
    post = fsr.beam_model(
        {1: (0, 0, 0), 2: (0, 0, 4)},
        [(1, 2, fsr.Section(2e11, 8e10, 1, 1e-4, 2e-4, 1))],
        fixed=[1],
        masses={2: 1.0},
    )
    wb.draw_model(ax := Figure().subplots(), post, 1, scale=1.0, view=(-90, 0))
    sway, height = ax.collections[2].get_segments()[0].T
    np.testing.assert_allclose(sway, (height / 4) ** 2 * (3 - height / 4) / 2, atol=1e-9)


def test_an_animation_is_saved_with_its_frames(plant, tmp_path):
    from PIL import Image

    wb.animate_mode(fsr.beam_model(**plant.pipe), 2).save(tmp_path / "mode.gif")
    with Image.open(tmp_path / "mode.gif") as film:
        assert film.n_frames > 15
