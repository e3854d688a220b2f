"""Published pipes and buildings, and CalculiX's own modes."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import fsrlib as fsr

HERE = Path(__file__).parent
PUBLISHED = runpy.run_path(str(HERE.parents[1] / "benchmarks" / "published.py"))
# In percent: what an independent beam solver reached from the same files, to the digits that it was stated.
REACHED = {
    "aster_sdld30_two_supports": {"": 0.01},
    "csi_1_024_two_storey": {"": 0.06},
    "csi_1_025_l_shaped": {"": 0.06},
    "nureg1677_v1_p1": {"": 0.2},
    "nureg6645_bm3": {"": 0.2, "reactions": 1.6},
}


@pytest.mark.filterwarnings("ignore:the rule")
@pytest.mark.parametrize("name", REACHED)
def test_published_case(name):
    found = PUBLISHED["errors"](name)
    assert len(found) >= 2
    for (case, quantity), errors in found.items():
        limit = REACHED[name].get(quantity, REACHED[name][""])
        assert round(np.abs(errors).max(), len(str(limit)) - 2) <= limit, (case, quantity)


def calculix_table(heading):
    """Six rows of what CalculiX 2.23 printed for matrices.inp, run as a plain *FREQUENCY step."""
    lines = (HERE / "calculix" / "matrices.dat").read_text().split(heading)[1].splitlines()
    return np.array([line.split()[1:] for line in lines if line[:7].strip().isdigit()][:6], float)


def test_calculix_frequencies_and_effective_masses():
    model = fsr.read_calculix(HERE / "calculix" / "matrices.sti")
    found = fsr.modes(model, 6)
    np.testing.assert_allclose(found.frequencies, calculix_table("E I G E N V A L U E   O")[:, 1], rtol=1e-6)
    np.testing.assert_allclose(
        found.effective_masses, calculix_table("M O D A L   M A S S")[:, :3], 1e-6, 1e-9
    )
    assert model.points[model.place(20)].tolist() == [0.3, 0.5, 4.0]


@pytest.mark.parametrize(
    ("suffix", "damage", "message"),
    [
        (".sti", lambda text: text[: len(text) // 2], "matrices.sti"),
        (".mas", lambda text: "", "matrices.mas"),
        (".dof", lambda text: text.replace("7.2", "7,2"), "line 8"),
        (".dof", lambda text: text + "21.1\n", "49 rows"),
    ],
)
def test_damaged_calculix_files_are_named(tmp_path, suffix, damage, message):
    shutil.copytree(HERE / "calculix", tmp_path, dirs_exist_ok=True)
    path = tmp_path / f"matrices{suffix}"
    path.write_text(damage(path.read_text()))
    with pytest.raises(ValueError, match=message):
        fsr.read_calculix(tmp_path / "matrices")
