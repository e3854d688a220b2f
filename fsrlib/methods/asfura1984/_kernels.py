"""The loops whose length is oscillators × modes × modes, or × frequencies."""

import numpy as np

from fsrlib._arrays import Booleans, Floats, Integers
from fsrlib._compiled import compiled

_MOST_STEPS = 12


@compiled(fastmath={"reassoc", "contract"})
def projected_modes(
    flexibilities: Floats, squared_slowness: Floats, coupling: Floats, origins: Integers, onto: Floats
) -> tuple[Floats, Booleans]:
    """The N + 1 modes without their vectors, in N² steps where an eigensolver takes N³.

    With d = 1/Ω² of the structure's modes and z = d √γ, a mode has μ = 1/Ω² with
    μ − 1/ω² − Σ γ d = Σ z²/(μ − d), and the shape (z/(μ − d), 1). Each root is sought as its distance from
    the pole `origins`: keeping that term and the tangent of the others leaves the quadratic of Eq. 4.2.

    Returns μ, the oscillator's ordinate, and of the structure's part x the sums onto[0]·x, √γ·x and
    onto[1]·x², over (5, oscillator, mode); and whether each oscillator's roots were all found.
    """
    d, (rows, count) = flexibilities, coupling.shape
    found, solved = np.zeros((5, rows, count + 1)), np.ones(rows, np.bool_)
    z, gaps = (
        np.empty(count),
        d.reshape(-1, 1) - d + 1e100 * np.eye(count),
    )  # which leaves out the pole itself
    for row in range(rows):
        c, own = coupling[row], squared_slowness[row]
        corner = own
        for j in range(count):
            z[j] = c[j] * d[j] if abs(c[j]) > 1e-40 else 1e-40 * d[j]
            corner += c[j] ** 2 * d[j]
        for mode in range(count + 1):
            pole = mode if mode < count else origins[row]
            # The structure's mode is pushed away from the oscillator, which lies on the pole's other side.
            side = 1.0 if (d[pole] > own) == (mode < count) else -1.0
            others = gaps[pole]
            shift, settled = 0.0 if mode < count else corner - d[pole], False
            for _ in range(_MOST_STEPS):
                rest = slope = linear = stretch = quadratic = 0.0
                for j in range(count):
                    x = z[j] / (shift + others[j])
                    rest += z[j] * x
                    slope += x * x
                    linear += onto[0, j] * x
                    stretch += c[j] * x
                    quadratic += onto[1, j] * x * x
                half = (d[pole] - corner - rest - slope * shift) / (2 * (1 + slope))
                product = z[pole] ** 2 / (1 + slope)
                far = abs(half) + np.sqrt(half * half + product)
                before, shift = shift, side * (far if side * half < 0 else product / far)
                if abs(shift - before) <= 1e-10 * abs(shift):
                    settled = True
                    break
            neighbour = pole - int(side)
            if not settled or (0 <= neighbour < count and not abs(shift) < abs(others[neighbour])):
                solved[row] = False
                break
            x = z[pole] / shift
            scale = 1 / np.sqrt(1 + slope + x * x)
            found[0, row, mode], found[1, row, mode] = d[pole] + shift, scale
            found[2, row, mode] = (linear + onto[0, pole] * x) * scale
            found[3, row, mode] = (stretch + c[pole] * x) * scale
            found[4, row, mode] = (quadratic + onto[1, pole] * x * x) * scale**2
    return found, solved


@compiled(fastmath={"reassoc", "contract"})
def double_sums(omega: Floats, damping: Floats, terms: Floats, first: Integers, second: Integers) -> Floats:
    """Σ_I Σ_J ρ_IJ t_I t_J between the rows `first` and `second`, pair by pair, with ρ of Eq. 4.17.

    `terms` are t √Z. This is `light_damping_correlation` written out, since no array could hold every ρ.
    """
    sums = np.zeros(len(first))
    for pair in range(len(first)):
        r, s = first[pair], second[pair]
        frequencies, ratios, others = omega[s], damping[s], terms[s]
        for i in range(omega.shape[1]):
            if terms[r, i] == 0:
                continue
            w, z, total = omega[r, i], damping[r, i], 0.0
            for j in range(len(others)):
                mean, gap, width = w + frequencies[j], w - frequencies[j], z + ratios[j]
                numerator = mean * (mean * width + gap * (z - ratios[j]))
                total += others[j] * numerator / (4 * gap * gap + (mean * width) ** 2)
            sums[pair] += 2 * terms[r, i] * total
    return sums


@compiled(fastmath={"reassoc", "contract"})
def add_transfer(
    parts: Floats,
    slowness: Floats,
    damping: Floats,
    ordinate_damping: Floats,
    weights: Floats,
    omega: Floats,
    shares: Floats,
) -> None:
    """Add each row's frequency response to `parts`, over (row, real or imaginary, frequency).

    A term is scaled to the rms that it has at its ordinate damping; `shares` are the grid's weights.
    """
    for row in range(weights.shape[0]):
        real, imaginary = parts[row, 0], parts[row, 1]
        for term in range(weights.shape[1]):
            weight, z, z_ordinate = weights[row, term], damping[row, term], ordinate_damping[row, term]
            s = slowness[row, term]
            if weight == 0:
                continue
            if z_ordinate != z:
                wanted = own = 0.0
                for k in range(len(omega)):
                    r2 = (omega[k] * s) ** 2
                    at_ordinate, at_own = (
                        (1 - r2) ** 2 + 4 * z_ordinate**2 * r2,
                        (1 - r2) ** 2 + 4 * z**2 * r2,
                    )
                    share = shares[k] / (at_ordinate * at_own)
                    wanted += share * at_own
                    own += share * at_ordinate
                weight *= np.sqrt(wanted / own)
            for k in range(len(omega)):
                r = omega[k] * s
                elastic, viscous = 1 - r * r, 2 * z * r
                scale = weight / (elastic * elastic + viscous * viscous)
                real[k] += scale * elastic
                imaginary[k] -= scale * viscous
