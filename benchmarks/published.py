"""Five published pipes and buildings beside fsrlib: the table of docs/three-directions.md.

Each file in tests/spatial/published names its source. Its numbers are model-transcribed.
"""

import tomllib
from pathlib import Path

import numpy as np

import fsrlib as fsr

FOLDER = Path(__file__).parents[1] / "tests" / "spatial" / "published"
RULES = {"abs": "absolute", "sum": "signed"}


class LinearSpectrum:
    """Straight lines against period, as the two buildings' source reads its table."""

    def __init__(self, periods, accelerations):
        self.table = periods, accelerations

    def psa(self, periods, damping=0.05):
        return np.interp(periods, *self.table)


def read(name):
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def model_of(given, mass="lumped"):
    sections = {
        name: fsr.Section(
            *(s[key] for key in ("E", "G", "A", "Iy", "Iz", "J", "shear_area", "mass_per_length"))
        )
        for name, s in given["sections"].items()
    }
    springs = {}
    for node, component, stiffness in given.get("springs", []):
        springs.setdefault(node, {})[component] = stiffness
    return fsr.beam_model(
        {node: point for node, *point in given["nodes"]},
        [(i, j, sections[name]) for i, j, name in given["straight"]],
        [(i, j, sections[name], centre, k) for i, j, name, *centre, k in given.get("bends", [])],
        dict(given.get("fixed", [])),
        mass,
        given["spectrum"]["damping"],
        masses={node: values for node, *values in given.get("masses", [])},
        springs=springs,
        diaphragms=dict(given.get("diaphragms", [])),
    )


def shaking_of(given):
    table = given["spectrum"]
    periods = table.get("period") or 1 / np.array(table["frequency"])

    def spectrum(scale):
        ordinates = scale * np.array(table["acceleration"])
        if table["interpolation"] == "linear":
            return LinearSpectrum(periods, ordinates)
        return fsr.TabulatedSpectrum(periods, ordinates, table["damping"], outside="extend")

    return fsr.Components(*(spectrum(scale) if scale else None for scale in table["scale_xyz"]))


def beam_case(given, case):
    """For each quantity, the computed and the published values."""
    model, shaking = model_of(given, case["mass"]), shaking_of(given)
    periods, pairs = fsr.modes(model, case["modes"]).periods, {}

    def response(quantity):
        return fsr.modal_response(
            model, shaking, quantity, RULES.get(case["rule"], case["rule"]), mode_count=case["modes"]
        )

    for name, computed in (("periods", periods), ("frequencies", 1 / periods)):
        if name in case:
            pairs[name] = computed, case[name]
    for name in {"displacements", "reactions"} & case.keys():
        found = response(name[:-1])
        pairs[name] = (
            [found.sel(node=n, component=c) for n, c, _ in case[name]],
            [row[2] for row in case[name]],
        )
    if "axial_forces" in case:
        members, values = zip(*case["axial_forces"], strict=True)
        pairs["axial forces"] = (
            response("force").sel(member=list(members), end="first", component="x"),
            values,
        )
    return pairs


def chain_case(given, case):
    """The same for two masses between two supports that move independently."""
    chain = fsr.beam_model(
        {node: (node, 0, 0) for node in range(1, 5)},
        fixed={1: "x", 4: "x"},
        masses={node: {"x": mass} for node, mass in enumerate(given["masses"], start=2)},
        springs={(node, node + 1): {"x": k} for node, k in enumerate(given["stiffnesses"], start=1)},
    )
    periods = fsr.modes(chain).periods[::-1]
    spectra = {
        node: LinearSpectrum(periods, given[f"spectral_acceleration_node{node}"][::-1]) for node in (1, 4)
    }
    rule = case.get("support_displacement")
    found = fsr.pipe_response(
        chain,
        spectra if case.get("inertial") else None,
        {1: 1, 4: 4},
        "independent_srss",
        rule="srss",
        mode_count=case.get("modes"),
        missing_mass=case.get("missing_mass", False) and "last mode",
        movements=dict(zip((1, 4), given["support_displacements"], strict=True)) if rule else None,
        movement_rule=RULES.get(rule, rule or "srss"),
    ).sel(component="x")
    return {"frequencies": (1 / periods[::-1], given["frequencies"])} | {
        name: ([values.loc[node] for node, _, _ in case[name]], [row[2] for row in case[name]])
        for name, values in (("displacements", found.displacement), ("reactions", found.reaction))
    }


def errors(name):
    """For each case and quantity, the errors in percent. A value of 0 must be met exactly."""
    given, found = read(name), {}
    for label, case in given["cases"].items():
        if label != "ansys":  # another program's variant of the problem, with other elbows
            for quantity, pair in (beam_case if "nodes" in given else chain_case)(given, case).items():
                computed, published = (np.array(values, float) for values in pair)
                found[label, quantity] = 100 * (computed - published) / np.where(published, published, 1e-12)
    return found


if __name__ == "__main__":
    for path in sorted(FOLDER.glob("*.toml")):
        by_quantity = {}
        for (_, quantity), values in errors(path.stem).items():
            by_quantity.setdefault(quantity, []).extend(np.abs(values))
        for quantity, values in by_quantity.items():
            print(f"{path.stem:28}{quantity:15}{len(values):4} values, worst {max(values):.3f} %")
