"""Job E: floor spectra of a sparse model with 20,000 degrees of freedom, beside `eigsh` for the same modes.

Times are CPU seconds, and fsrlib's runs from the bare matrices to the spectra. The full solution keeps every
degree of freedom: it steps the sparse equations by Newmark's rule, with a step short enough to converge.
"""

import resource
import sys
import time
import warnings

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh, splu

import fsrlib as fsr

PERIODS = np.array([0.0, *np.geomspace(0.02, 4, 99)])
DAMPING = fsr.Rayleigh(0.05, (1, 6))


def frame(bays, storeys):
    """M, K and the labels of an uneven, light steel frame, with each joint's mass in translation."""
    rng = np.random.default_rng(0)
    column, beam = (
        fsr.Section(2e11, 8e10, 0.12, 0.02, 0.015, 0.01),
        fsr.Section(2e11, 8e10, 0.04, 6e-3, 3e-3, 1e-3),
    )
    joints = {place: n for n, place in enumerate(np.ndindex(bays + 1, bays + 1, storeys + 1))}
    members = [
        (n, joints[other], section)
        for (i, j, k), n in joints.items()
        for other, section in (((i, j, k + 1), column), ((i + 1, j, k), beam), ((i, j + 1, k), beam))
        if other in joints and (k or section is column)
    ]
    model = fsr.beam_model(
        {n: (6.0 * i, 5.0 * j, 3.5 * k) for (i, j, k), n in joints.items()},
        members,
        fixed=[n for (_, _, k), n in joints.items() if not k],
        masses={n: rng.uniform(4e2, 8e2) * (1 + i / bays) for (i, _, _), n in joints.items()},
    )
    free = slice(model.dof_count)
    return model.mass[free, free], model.stiffness[free, free], model.dofs


def full_spectra(mass, stiffness, dofs, coefficients, shaking, nodes, substeps):
    """Spectra over (node, component, period), with no reduction."""
    dt = shaking.x.dt / substeps
    ground = np.array([one.resampled(dt).acceleration for one in shaking.by_direction.values()])
    influence = np.equal.outer([part for _, part in dofs], list("xyz")).astype(float)
    damping, loads = coefficients[0] * mass + coefficients[1] * stiffness, mass @ influence
    effective = sp.csc_array(mass + dt / 2 * damping + dt**2 / 4 * stiffness)
    solve = splu(effective, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
    watched = [dofs.index((node, axis)) for node in nodes for axis in "xyz"]
    (u, v, a), total = np.zeros((3, len(dofs))), []
    for push in ground.T:
        u, v = u + dt * v + dt**2 / 4 * a, v + dt / 2 * a
        a = solve(-loads @ push - damping @ v - stiffness @ u)
        u, v = u + dt**2 / 4 * a, v + dt / 2 * a
        total.append(a[watched] + influence[watched] @ push)
    motions = [fsr.Record(column, dt) for column in np.transpose(total)]
    return fsr.response_spectrum(motions, PERIODS, kind="sa").values.reshape(len(nodes), 3, -1)


def earthquake(seconds):
    """Three far-field records, tapered and followed by stillness; the third stands for a vertical one."""
    records = []
    for record, scale in zip(fsr.record_suite()[:3], (1, 1, 0.6), strict=True):
        samples = record.trimmed(4, 4 + seconds).acceleration
        records.append(fsr.Record(np.pad(scale * samples * np.hanning(len(samples)), (0, 400)), record.dt))
    return fsr.Components(*records)


def timed(job):
    start = time.process_time()
    return job(), time.process_time() - start


def main(bays=7, storeys=53, cutoff=50.0, check=True):
    mass, stiffness, dofs = frame(bays, storeys)
    nodes, shaking = [dofs[6 * (storeys // 4)][0], dofs[len(dofs) // 2][0], dofs[-1][0]], earthquake(4)
    code = fsr.Components(fsr.RG160(2.0), fsr.RG160(2.0), fsr.RG160(2.0, "vertical"))
    small = fsr.spatial_system(*frame(1, 2))
    for ground in (shaking, code):  # compile, and fit the PSDs
        fsr.floor_spectrum(small, ground, PERIODS)

    def job(ground):
        model = fsr.spatial_system(mass, stiffness, dofs, DAMPING, cutoff=cutoff)
        return model, fsr.floor_spectrum(model, ground, PERIODS, nodes=nodes)

    (model, spectra), by_history = timed(lambda: job(shaking))
    by_stationary = timed(lambda: job(code)[1])[1]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    omega = fsr.modes(model).frequencies
    squares, peer = timed(lambda: eigsh(sp.csc_array(stiffness), len(omega), sp.csc_array(mass), sigma=0)[0])
    print(
        f"{len(dofs)} degrees of freedom, {len(omega)} modes below {cutoff:g} Hz, peak memory {peak:.2f} GB"
    )
    print(
        f"eigsh {peer:.1f} s; frequencies differ by {np.abs(np.sort(squares) ** 0.5 / omega - 1).max():.0e}"
    )
    for name, seconds in (("history", by_history), ("stationary", by_stationary)):
        print(f"floor spectra, {name}: {seconds:.1f} s, {seconds / peer:.2f} times eigsh", flush=True)
    if check:
        full = full_spectra(mass, stiffness, dofs, DAMPING.coefficients(omega), shaking, nodes, 5)
        print(f"worst against the full solution: {100 * np.abs(spectra.values / full - 1).max():.2f} %")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the PSD that stands")
    main(check="--quick" not in sys.argv)
