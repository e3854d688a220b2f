"""Cross-sections of beams, pipes and bars."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fsrlib._arrays import freeze, non_negative, positive_number


@dataclass(frozen=True)
class Section:
    """A member's material and cross-section; see also `Section.pipe` and `Section.bar`.

    A member's own x axis runs along it, and its z axis is the nearest to up. For an upright member, y is
    the model's y.

    Parameters
    ----------
    E, G : float
        Young's modulus and the shear modulus, Pa.
    area : float
        In m².
    iy, iz : float
        Second moments about the member's y and z axes, m⁴. So `iy` resists the vertical bending of a level
        member, and the sway along x of an upright one. With both 0 the member is a truss bar.
    j : float
        The torsion constant, m⁴.
    shear_area : float or pair of floats, default 0
        In m², or one each for shear along y and along z. 0 leaves out shear deformation.
    mass_per_length : float, default 0
        In kg/m.
    outer_diameter, wall : float, optional
        Of a pipe, m. They give its bends their flexibility factor.

    Examples
    --------
    >>> round(Section.pipe(0.1683, 0.0071, E=2e11, density=7850).mass_per_length, 1)
    28.2
    """

    E: float
    G: float
    area: float
    iy: float
    iz: float
    j: float
    shear_area: float | tuple[float, float] = 0.0
    mass_per_length: float = 0.0
    outer_diameter: float | None = None
    wall: float | None = None

    def __post_init__(self) -> None:
        for name in ("E", "G", "area"):
            freeze(self, **{name: positive_number(name, getattr(self, name))})
        for name in ("iy", "iz", "j", "mass_per_length"):
            freeze(self, **{name: float(non_negative(name, getattr(self, name), ndim=0))})
        if (shear := non_negative("shear_area", self.shear_area)).shape not in ((), (2,)):
            raise ValueError("shear_area must be one number, or a pair for shear along y and along z")
        freeze(self, shear_area=tuple(shear.tolist()) if shear.ndim else float(shear))

    @classmethod
    def pipe(
        cls,
        outer_diameter: float,
        wall: float,
        E: float,
        G: float | None = None,
        *,
        density: float = 0.0,
        contents_density: float = 0.0,
        mass_per_length: float = 0.0,
    ) -> Section:
        """A round pipe, with half its area in shear.

        Parameters
        ----------
        outer_diameter, wall : float
            In m.
        E : float
            Young's modulus, Pa.
        G : float, optional
            The shear modulus in Pa; by default that for a Poisson's ratio of 0.3.
        density, contents_density : float, default 0
            Of the wall and of what fills the pipe, kg/m³.
        mass_per_length : float, default 0
            Any further mass, such as insulation, or the whole mass if no density is given, kg/m.

        Returns
        -------
        Section
        """
        outer, wall = positive_number("outer_diameter", outer_diameter), positive_number("wall", wall)
        if (inner := outer - 2 * wall) < 0:
            raise ValueError(f"a wall of {wall:g} does not fit in an outer diameter of {outer:g}")
        area, bore = np.pi / 4 * (outer**2 - inner**2), np.pi / 4 * inner**2
        inertia = np.pi / 64 * (outer**4 - inner**4)
        given = {"density": density, "contents_density": contents_density, "mass_per_length": mass_per_length}
        mass = np.dot([non_negative(*item, ndim=0) for item in given.items()], [area, bore, 1])
        shear_modulus = positive_number("E", E) / 2.6 if G is None else G
        return cls(E, shear_modulus, area, inertia, inertia, 2 * inertia, area / 2, mass, outer, wall)

    @classmethod
    def bar(cls, E: float, area: float, mass_per_length: float = 0.0) -> Section:
        """A truss bar, which resists stretching alone.

        Parameters
        ----------
        E : float
            Young's modulus, Pa.
        area : float
            In m².
        mass_per_length : float, default 0
            In kg/m.

        Returns
        -------
        Section
        """
        return cls(E, E, area, 0.0, 0.0, 0.0, 0.0, mass_per_length)

    def flexibility_factor(self, radius: float) -> float:
        """k = 1.65 r²/(t R) ≥ 1, by which a pipe's bend of this radius, in m, flattens and softens.

        r is the pipe's mean radius and t its wall. A section that is no pipe has k = 1.
        """
        if self.outer_diameter is None or self.wall is None:
            return 1.0
        return max(1.65 * ((self.outer_diameter - self.wall) / 2) ** 2 / (self.wall * radius), 1.0)
