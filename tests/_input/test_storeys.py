"""Storey tables in any order, with any labels and units, give their building or say why not."""

import random
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import fsrlib as fsr

AWKWARD = Path(__file__).parents[1] / "awkward"
POUND, G = 0.45359237, 9.80665
MASS_UNITS = {
    ("Mass", "kg"): 1,
    ("Mass", "t"): 1e3,
    ("UX", "ton"): 1e3,
    ("Masse", "tonnes"): 1e3,
    ("Mass", "kN-s²/m"): 1e3,
    ("Mass", "10^3 kg"): 1e3,
    ("Mass", "kip-s2/in"): 1e3 * POUND * G / 0.0254,
    ("Mass", "tonf-s²/m"): 1e3 * G,
    ("Mass", "lb"): POUND,
    ("Weight", "kN"): 1e3 / G,
    ("W", "kips"): 1e3 * POUND,
    ("Seismic weight", "tf"): 1e3,
}
STIFFNESS_UNITS = {
    "N/m": 1,
    "kN/m": 1e3,
    "kN/mm": 1e6,
    "kip/in": 1e3 * POUND * G / 0.0254,
    "tonf/cm": 1e5 * G,
}
NUMBERED = ["{}", "Story{}", "Storey {}", "L{}", "Level {:02}", "{}F", "Piso {}", "FL-{}", "{}th floor"]


def storey_table(generator, masses, stiffnesses):
    """Rows of cells for this building, as some person or program might arrange them."""
    pick, count = generator.choice, len(masses)
    labels = [*map(pick(NUMBERED).format, range(1, count + 1))]
    labels[-1] = pick([labels[-1], "Roof", "ROOF", "RF", "Azotea", "Top"])
    (name, unit), mass_size = pick(list(MASS_UNITS.items()))
    k_unit, k_size = pick(list(STIFFNESS_UNITS.items()))
    columns = [
        (name, unit, masses / mass_size, pick(["", 0, 7.5])),
        ("Stiffness", k_unit, stiffnesses / k_size, pick(["", 0, "-"])),
        ("Elevation", "m", 3.5 * np.arange(1, count + 1), 0),
    ][: pick([2, 3])]
    generator.shuffle(columns)
    rows = [[label, *(float(column[2][i]) for column in columns)] for i, label in enumerate(labels)]
    if base := pick([None, None, "Base", "BASE", "Ground", "Foundation", "0"]):
        rows.insert(0, [base, *(column[3] for column in columns)])
    rows = pick([rows, rows[::-1], rows[::-1], generator.sample(rows, len(rows))])
    rows += pick([[], [], [["Total", *(float(column[2].sum()) for column in columns)]]])
    heading, form = (
        pick(["Story", "Floor", "Level", "Storey No.", "Name", ""]),
        pick(["{} ({})", "{} [{}]", None]),
    )
    titles = [[heading, *(form.format(*column[:2]) if form else column[0] for column in columns)]]
    titles += [] if form else [["", *(column[1] for column in columns)]]
    return pick([[], [["TABLE:  Storey data"]], [["Block B"], []]]) + titles + rows


def save(path, rows, generator):
    if generator.random() < 0.08:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        with path.open("wb") as file:
            book.save(file)
        return
    separator, mark = generator.choice([",.", ",.", ";,", "\t.", "\t,", " ."])
    cells = [
        [f"{c:.10g}".replace(".", mark) if isinstance(c, float) else str(c) for c in row] for row in rows
    ]
    gap = "   " if separator == " " else separator
    path.write_text("".join(gap.join(row) + "\n" for row in cells), encoding="utf-8")


def test_a_storey_table_never_gives_another_building(tmp_path):
    (tmp_path / "model.toml").write_text('[building]\nmasses = "storeys.csv"\nstiffnesses = "storeys.csv"')
    refused = 0
    for seed in range(400):
        generator = random.Random(seed)
        masses, stiffnesses = np.random.default_rng(seed).uniform(1, 3, (2, generator.randint(2, 12))) * [
            [1e5],
            [2e8],
        ]
        save(tmp_path / "storeys.csv", storey_table(generator, masses, stiffnesses), generator)
        try:
            with warnings.catch_warnings(action="ignore"):
                found = fsr.read_model(tmp_path / "model.toml").building
        except ValueError:
            refused += 1
            continue
        true = fsr.shear_building(masses, stiffnesses)
        np.testing.assert_allclose(found.mass, true.mass, rtol=1e-8, err_msg=str(seed))
        np.testing.assert_allclose(found.stiffness, true.stiffness, rtol=1e-8, err_msg=str(seed))
    assert refused < 12


@pytest.mark.filterwarnings("ignore:.*converted")
@pytest.mark.parametrize("name", ["roof_first", "with_base", "unit_row", "weight"])
def test_awkward_storey_tables(name):
    building = fsr.read_model(AWKWARD / f"storeys_{name}.toml").building
    np.testing.assert_allclose(np.diag(building.mass), [3e5, 2e5, 1e5])
    assert fsr.modes(building).periods[0] == pytest.approx(0.3269, abs=1e-4)


@pytest.mark.parametrize("name", ["shapes_roof_first", "modal_roof_column"])
def test_awkward_modal_data(name):
    building = fsr.read_model(AWKWARD / f"{name}.toml").building
    found = fsr.modal_response(building, fsr.Eurocode8(0.3 * G, "B"), "acceleration")
    np.testing.assert_allclose(found, [6.765, 10.409], atol=1e-3)


@pytest.fixture
def building(tmp_path):
    def from_table(table, keys='masses = "t.csv"\nstiffnesses = 3e8', top=""):
        (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        (tmp_path / "model.toml").write_text(f"{top}\n[building]\n{keys}")
        return fsr.read_model(tmp_path / "model.toml").building

    return from_table


def test_mass_ratios_are_no_participation_factors(building):
    with pytest.warns(UserWarning, match=r"contradict the masses.*1\.171, -0\.171"):
        fsr.read_model(AWKWARD / "modal_mass_ratio.toml")
    with pytest.warns(UserWarning, match="mass ratios"):
        building((AWKWARD / "modal_mass_ratio.csv").read_text(), 'type = "modal"\ntable = "t.csv"')


@pytest.mark.filterwarnings("ignore:.*converted")
@pytest.mark.filterwarnings("error:(?!.*converted)")
@pytest.mark.parametrize(
    "table",
    [
        "Story,Mass\nRoof,1000\n2,2000\n1,3000\n",
        "Roof,1000\nMezzanine,2000\nLevel 1,3000\n",
        "Floor,Mass\nThird,1000\nSecond,2000\nFirst,3000\n",
        "Floor,Mass\nRoof,1000\nTower 1,2000\nPodium 1,3000\nBase,500\n",
        "Floor,Mass\nRoof,1000\n3,2000\n2,3000\n",
        "Elevation (m),Mass\n9,1000\n6,2000\n3,3000\n0,400\n",
        "Name,Elevation (mm),Mass\nC,9000,1000\nB,6000,2000\nA,3000,3000\n",
        "Story,Roof,2,1\nMass (t),1,2,3\n",
        "Roof,Floor 2,Floor 1\n1000,2000,3000\n",
        "floor,mass_t\n3,1\n2,2\n1,3\n",
        "Masses in tonnes\nFloor,Value\n1,3\n2,2\n3,1\n",
        "Units: kN, m\nFloor,Mass\n1,3\n2,2\n3,1\n",
        "Masses, from the top\n1000\n2000\n3000\n",
        "Height (m),Mass\n9,1000\n6,2000\n3,3000\n",
        "Level,Mass\n+9.00,1000\n+6.00,2000\n+3.00,3000\n",
        "Story,Mass\nPenthouse,1000\nRoof,2000\nI,3000\n",
        "Building (T block)\nFloor,Dead load mass\n1,3000\n2,2000\n3,1000\n",
        "Kerros,Mass\n3,1000\n2,2000\n1,3000\n",
        "Floor masses\n3000\n2000\n1000\n",
        "Mass\nt\n3\n2\n1\n",
        ",Story,Mass (kg)\n0,Roof,1000\n1,Story2,2000\n2,Story1,3000\n",
        "Story 3  1000\nStory 2  2000\nStory 1  3000\n",
    ],
)
def test_other_ways_to_list_three_floors(building, table):
    np.testing.assert_allclose(np.diag(building(table).mass), [3e3, 2e3, 1e3])


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("Story,UX,UY\n2,1,1\n1,2,2\n", 'column = "UX"'),
        ("Story,Weight\n2,1\n1,2\n", "is a weight"),
        ("Story,Mass (m)\n2,1\n1,2\n", "another quantity"),
        ("Story,Mass\n,stone\n2,1\n1,2\n", "not known"),
        ("Story,Mass (kg) x 1000\n2,1\n1,2\n", "factor"),
        ("Story,Stiffness\n2,1\n1,2\n", "none of its columns"),
        ("Story,Mass\n2,1\n2,1\n1,2\n", "listed twice"),
        ("Story,Mass\nRoof,\n2,1.5\n1,2.5\n", "line 2"),
        ("Story,Mass\nRoof,1\nMezzanine,1\nStory1,2\nStory2,2\n", "order of the floors"),
    ],
)
def test_refusals(building, table, problem):
    with pytest.raises(ValueError, match=problem):
        building(table)


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        ("Story,Mass\nOffices,1\nShops,2\n", "do not tell their order"),
        ("Story,Mass\n1,1\n2,2\n4,2\n", "no row for floor 3"),
        ("Story,Mass\nRoof,1\n2-5,2\n1,2\n", "read as one floor"),
        ("Story,Mass\n0,1\n1,2\n2,2\n", "read as a floor that moves"),
        ("Story,Mass\nGround,1\n1,2\n2,2\n", "left out, as the ground"),
    ],
)
def test_doubts_are_said(building, table, doubt):
    with pytest.warns(UserWarning, match=doubt):
        building(table)


@pytest.mark.filterwarnings("error")
def test_a_table_is_converted_to_the_units_that_the_model_states(building):
    found = building(
        "Story,Weight (kip)\n1,386.0886\n", 'masses = "t.csv"\nstiffnesses = 400', 'units = "kip, inch"'
    )
    assert (found.mass.item(), found.units) == (pytest.approx(1), "kip, in")


def test_a_column_is_picked_by_name(building):
    found = building(
        "Story,UX,UY\n2,1,5\n1,2,6\n", 'masses = { file = "t.csv", column = "UY" }\nstiffnesses = 1'
    )
    assert np.diag(found.mass).tolist() == [6, 5]


def test_a_matrix_listed_from_the_roof_is_turned_both_ways(building):
    keys = 'type = "matrices"\nmass = [2, 1]\nstiffness = "t.csv"'
    for titles in ["Story,Roof,Story1\n", ""]:
        found = building(f"{titles}Roof,100,-100\nStory1,-100,300\n", keys)
        assert found.stiffness.tolist() == [[300, -100], [-100, 100]]


def test_matrix_market_zeros_and_doubled_triangles(building):
    keys = 'type = "matrices"\nmass = [2, 1]\nstiffness = [[3, -1], [-1, 1]]\ndamping = "t.csv"'
    assert not building((AWKWARD / "zero.mtx").read_text(), keys).damping.any()
    with pytest.raises(ValueError, match="both triangles"):
        building((AWKWARD / "both.mtx").read_text(), keys)
