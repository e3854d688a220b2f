"""An eccentric stick building on soil, a pipe with bends on it, and three components of shaking."""

from types import SimpleNamespace

import numpy as np
import pytest

import fsrlib as fsr


@pytest.fixture(scope="session")
def plant():
    """The arguments of `beam_model` for both, and how they are joined."""
    wall = fsr.Section(3e10, 1.25e10, 12.0, 90.0, 140.0, 60.0, 6.0, 3e4)
    steel = fsr.Section.pipe(0.1683, 0.0071, 2e11, density=7850, contents_density=1000)
    soil = np.array([6e9, 7e9, 9e9, 8e11, 9e11, 7e11])
    building = {
        "nodes": {1: (0, 0, 0), 2: (0, 0, 8), 3: (0, 0, 16), 4: (1.5, -1, 8), 5: (2, 1.5, 16)},
        "members": [(1, 2, wall), (2, 3, wall)],
        "masses": {
            1: (8e5, 8e5, 8e5, 2e7, 2e7, 4e7),
            4: (9e5, 9e5, 9e5, 0, 0, 3e7),
            5: (7e5, 7e5, 7e5, 0, 0, 2e7),
        },
        "rigid_links": {2: [4], 3: [5]},
        "springs": {1: soil},
        "dashpots": {1: soil * 0.004},
    }
    corners = [
        (4, 2, 8),
        (4, 2, 10.5),
        (4, 2, 13),
        (4.5, 2, 13.5),
        (7, 2, 13.5),
        (9.5, 2, 13.5),
        (10, 2.5, 13.5),
    ]
    pipe = {
        "nodes": dict(enumerate([*corners, (10, 5, 13.5), (10, 7.5, 13.5)], start=11)),
        "members": [(i, i + 1, steel) for i in (11, 12, 14, 15, 17, 18)],
        "bends": [(13, 14, steel, (4.5, 2, 13)), (16, 17, steel, (9.5, 2.5, 13.5))],
        "masses": {15: 150.0},
        "fixed": [11, 19],
    }
    return SimpleNamespace(building=building, pipe=pipe, attach={11: 2, 19: 3})


@pytest.fixture(scope="session")
def shaking():
    """Three seconds of seeded noise along each axis."""
    noise = np.random.default_rng(7).standard_normal((3, 301)) * np.hanning(301)
    return fsr.Components(*(fsr.Record(row, 0.01, name) for row, name in zip(noise, "abc", strict=True)))
