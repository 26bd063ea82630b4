"""Seeded random studies of frames that are large enough to be reduced, against a dense solve for every mode.

The reference takes the assembled matrices and the spectra from the package, and shares nothing else with it.
To run many, from the project's folder:

    python -m tests.random_frames FIRST LAST [--as-if-large]

Twenty seeds in a row share a frame of about 1700 dofs. ``--as-if-large`` takes frames of about 600, which are
four times as quick, and withholds what only a small model can afford: every mode, and solves of the full model.
"""

import math
import sys
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import lru_cache
from unittest import mock

import numpy as np
from scipy import linalg

from femdamp import Study, multi_storey_frame
from femdamp.dynamics import modes
from femdamp.errors import UnboundedError
from femdamp.reduction import reference, spot_checks

PER_FRAME = 20
ROUNDING = 1e-8  # of the largest figure of a kind: below it the reference itself is noise
SHAPES = {"building": (2, 2, 4), "tower": (1, 1, 11), "walkway": (9, 1, 1), "plant": (3, 1, 3)}


@dataclass(frozen=True, eq=False)
class Frame:
    study: Study
    points: np.ndarray
    inertia: np.ndarray  # 1/ω² of every mode
    shapes: np.ndarray  # of unit stiffness


@lru_cache(1)
def random_frame(seed, least):
    random = np.random.default_rng([0, seed])
    counts = list(SHAPES.values())[seed % len(SHAPES)]
    symmetric = random.random() < 0.25
    spans = [np.broadcast_to(random.uniform(3, 8, 1 if symmetric else count), count) for count in counts]
    wire = multi_storey_frame(spans[0], spans[1], 0.6 * spans[2])
    points, free = wire.points, np.flatnonzero(wire.points[:, 2] > 0) + 1
    masses = np.broadcast_to(10 ** random.uniform(2.3, 4.2, 1 if symmetric else len(free)), len(free))
    inertia = 10 ** random.uniform(-4.5, -3.3)
    study = Study(
        structure={
            "nodes": points,
            "members": wire.members + 1,
            "subdivide": 2 + (least // 6 - len(free)) // len(wire.members),
            "mass_matrix": str(random.choice(["consistent", "lumped"])),
        },
        materials={"steel": {"E": 2e11, "nu": 0.3, "density": 7850.0}},
        sections={
            "all": {"material": "steel", "A": 0.8 * inertia**0.5, "Iy": inertia}
            | {"Iz": inertia * random.uniform(0.1, 1), "J": inertia * 10 ** random.uniform(-2, 0)}
        },
        supports=[{"nodes": {"z": 0.0}, "fix": "all"}],
        masses=[{"nodes": [int(node)], "mass": mass} for node, mass in zip(free, masses, strict=True)],
    )
    analysis = study.structure.analysis
    assert analysis.dofs > least
    inertia, shapes = (
        part[..., ::-1] for part in linalg.eigh(analysis.mass.toarray(), analysis.stiffness.toarray())
    )
    return Frame(study, points, np.where(inertia > 1e-14 * inertia[0], inertia, 0), shapes)


def random_tables(frame, random):
    free = (np.flatnonzero(frame.points[:, 2] > 0) + 1).tolist()
    first = frame.inertia[0] ** -0.5

    def pick(*options):
        return options[random.integers(len(options))]

    def nodes(most):
        return random.choice(free, random.integers(1, most + 1), replace=False).tolist()

    def load(white):
        band = {"type": "white", "rms": 1.0, "band": [pick(0.1, 0.5, 5.0), pick(10.0, 30.0, 80.0, 200.0)]}
        if random.random() < 0.5:
            spectra = [{"type": name, "intensity": 0.1} for name in ("kanai-tajimi", "clough-penzien")]
            entry = {"type": "ground", "spectrum": pick(band, *spectra)}
        else:
            entry = {"type": "force", "nodes": nodes(3), "spectrum": band | {"rms": 1e4}}
        return entry | {"direction": pick(*"xyz")} | ({"spectrum": None} if white else {})

    def response(kinds):
        entry = {"type": pick(*kinds), "direction": pick(*"xyz"), "weight": pick(1.0, 1.0, 1e-2, 1e-4)}
        if entry["type"] == "drift":
            return entry | {"pairs": [random.choice(free, 2, replace=False).tolist()]}
        return entry | {"nodes": nodes(pick(1, 2, 8))}

    def damper(kinds):
        kind, node = pick(*kinds), pick(*free)
        if kind == "tuned-mass":
            mass, omega = 10 ** random.uniform(1.5, 3), first * random.uniform(0.8, 4)
            entry = {"nodes": [node], "direction": pick(*"xyz"), "mass": mass, "stiffness": mass * omega**2}
            return entry | {"type": kind, "coefficient": 0.2 * mass * omega}
        near = np.argsort(np.linalg.norm(frame.points - frame.points[node - 1], axis=1))[1:9] + 1
        size = 10 ** random.uniform(3.5, 6.7)
        return {"nodes": [node, int(pick(*near))], "coefficient": size} | {
            "viscous": {},
            "braced": {"brace_stiffness": size * first * random.uniform(2, 30)},
            "nonlinear": {"exponent": random.uniform(0.4, 0.9), "coefficient": size / 100},
            "viscoelastic": {"type": kind, "stiffness": size * first},
            "tuned-inerter": {"type": kind, "mass": size / first, "stiffness": size * first},
        }[kind]

    white, varied = random.random() < 0.15, random.random() < 0.15
    outputs = ["displacement", "drift", "velocity", *(() if white else ["acceleration"] * 2)]
    devices = ["viscous", "viscous", "braced", "viscoelastic", "tuned-mass", "tuned-inerter"]
    devices += [] if white or varied else ["nonlinear"]
    return {
        "damping": pick(
            {"ratio": pick(0.01, 0.02, 0.05)},
            {"ratio": 0.02},
            {"ratio": random.uniform(0.01, 0.05, random.integers(2, 25)).tolist()},
            {"rayleigh": {"ratio": 0.02, "modes": [1, 9]}},
        ),
        "loads": [load(white) for _ in range(pick(1, 1, 2, 3))],
        "responses": [response(outputs) for _ in range(pick(1, 2, 3))],
        "dampers": [damper(devices) for _ in range(pick(1, 2, 3, 5))],
        "design": {"objective": pick("rss", "rss", "worst")},
        "scenarios": [{"name": "as built"}, {"mass": 1.2, "stiffness": 0.9, "dampers": 0.8}][: 2 * varied],
    }


class Dense:
    """The response on every mode, by Gauss panels that are a damping ratio wide."""

    def __init__(self, frame, study, dampers, scenario):
        system, self.dampers = study.excitation.system, dampers
        heavier, stiffer, self.stronger = (scenario.get(key, 1.0) for key in ("mass", "stiffness", "dampers"))
        placed = study.place()
        self.system, self.shaken = (
            system,
            placed.places.ground * [["mass" in d and len(d["nodes"]) == 1] for d in dampers],
        )
        self.m, self.k = heavier * frame.inertia, stiffer
        self.c = math.sqrt(heavier * stiffer) * own_damping(study.written["damping"], frame.inertia)
        self.C, self.F = system.outputs.rows @ frame.shapes, placed.places.columns.T @ frame.shapes
        B = frame.shapes.T @ system.loads * np.where(system.shaken, heavier, 1.0)
        heavy = self.m > 0
        natural, self.poles = np.log(self.k / self.m[heavy]) / 2, self._poles()
        ratio = np.min(self.c[heavy] / (2 * np.sqrt(self.k * self.m[heavy])))
        knots = [math.log(2 * math.pi * f) for each in system.spectra for f in each.knots]
        low = min(natural[0], np.log(np.abs(self.poles[0]))) - 1  # a heavy inerter brings a slow mode
        high = natural[-1] + 0.5
        edges = np.unique(
            [*np.arange(low - 16, high + 14, 0.4), *np.arange(low, high, 2 * min(ratio, 0.02)), *knots]
        )
        nodes, weights = np.polynomial.legendre.leggauss(5)
        half = np.diff(edges)[:, None] / 2
        omega = np.exp(edges[:-1, None] + half * (1 + nodes)).ravel()
        power = np.stack([each.density(omega / (2 * math.pi)) for each in system.spectra], axis=1)
        power *= (omega * (half * weights).ravel() / (2 * math.pi))[:, None]
        self.omega, self.power = omega[power.any(axis=1)], power[power.any(axis=1)]
        omega, left, right = self.omega[:, None], np.vstack([self.C, self.F]), np.hstack([B, self.F.T])
        real, imaginary = self.k - omega**2 * self.m, omega * self.c
        pairs, size = (left.T[:, :, None] * right[:, None, :]).reshape(len(B), -1), real**2 + imaginary**2
        self.sums = (real / size @ pairs - 1j * (imaginary / size @ pairs)).reshape(len(omega), len(left), -1)

    def rms(self, kept):
        """Of the outputs, and of the forces, strokes and velocities (3, dampers), with these dampers alone."""
        kept, s, outputs = list(kept), 1j * self.omega[:, None], self.system.outputs
        count, inputs = outputs.ground.shape
        dampers = [self.dampers[index] for index in kept]
        core = 1 / self.stronger / (column(dampers, "stiffness", 0) + s * column(dampers, "coefficient", 0))
        series = (
            core + 1 / column(dampers, "brace_stiffness", np.inf) + 1 / column(dampers, "mass", np.inf) / s**2
        )
        sums = self.sums[:, [*range(count), *(count + index for index in kept)]]
        free, through = sums[:, :, :inputs], sums[:, :, [inputs + index for index in kept]]
        matrix = through[:, count:] + series[:, :, None] * np.eye(len(kept))
        forces = np.linalg.solve(matrix, free[:, count:] + self.shaken[kept] / s[:, :, None] ** 2)
        motions = (s**outputs.order)[:, :, None] * (free - through @ forces)[:, :count] + outputs.ground
        signals = motions, forces, core[:, :, None] * forces, (s * core)[:, :, None] * forces
        values = [np.sqrt(np.einsum("fkm,fm->k", np.abs(each) ** 2, self.power)) for each in signals]
        return values[0], np.array(values[1:])

    def _poles(self):
        """On the 80 lowest modes, and on what the dampers move of the others."""
        rest = np.hstack([(self.m[80:, None] / self.m[80]) ** power * self.F.T[80:] for power in range(3)])
        V = linalg.block_diag(np.eye(80), linalg.orth(rest, 1e-10))
        size = V.shape[1] + len(
            self.dampers
        )  # each damper has a joint, which is idle without a brace or a mass
        M, D, K = (
            np.pad((V.T * each) @ V, (0, len(self.dampers))) for each in (self.m, self.c, self.k + 0 * self.m)
        )
        for damper, row, joint in zip(self.dampers, self.F @ V, np.eye(size)[V.shape[1] :], strict=True):
            stroke = np.pad(row, (0, len(self.dampers)))
            if "mass" in damper:
                moved = joint * damper["stiffness"] ** -0.5
                M, stroke = M + damper["mass"] * np.outer(moved, moved), stroke - moved
            else:
                K, stroke = (
                    K + np.outer(joint, joint),
                    stroke - joint * damper.get("brace_stiffness", np.inf) ** -0.5,
                )
            D = D + damper["coefficient"] * np.outer(stroke, stroke)
            K = K + damper.get("stiffness", 0) * np.outer(stroke, stroke)
        times = linalg.eigvals(np.block([[-linalg.solve(K, np.hstack([D, M]))], [np.eye(size, 2 * size)]]))
        poles = 1 / times[times.imag < -1e-6 * np.abs(times)]
        return poles[np.argsort(np.abs(poles))][:14]


def column(dampers, key, default):
    return np.array([damper.get(key, default) for damper in dampers], float)


def own_damping(table, inertia):
    if "rayleigh" in table:
        low, high = inertia[[0, 8]] ** -0.5
        return 0.04 * (low * high * inertia + 1) / (low + high)
    ratios = np.take(np.atleast_1d(table["ratio"]), range(len(inertia)), mode="clip")
    alike = np.isclose(inertia[:40, None], inertia[:40], rtol=1e-6, atol=0)
    ratios[:40] = alike @ ratios[:40] / alike.sum(axis=1)
    return 2 * ratios * np.sqrt(inertia)


def off(found, exact):
    """Relative errors. The last axis holds figures of one kind."""
    found, exact = np.asarray(found), np.asarray(exact)
    floor = ROUNDING * exact.max(axis=-1, keepdims=True)
    return np.maximum(np.abs(found - exact) - floor, 0) / (exact + 1e-300)


def errors_of(seed):
    """The design, and the true relative error of each of its figures, by the names of its checks."""
    frame = random_frame(seed // PER_FRAME, reference.SMALL)
    tables = random_tables(frame, np.random.default_rng([1, seed]))
    study = frame.study.vary(**tables)
    design = study.evaluate()
    pairs = compared(frame, study, tables, design)
    errors = {name: off(*pair) for name, pair in pairs.items()}
    # A figure that symmetry makes zero is rounding noise in the reference too, which a second one shows.
    if max(each.max() for each in errors.values()) > 1e-3:
        jitter = 1e-14 * np.random.default_rng(0).standard_normal(frame.shapes.shape)
        others = compared(
            replace(frame, shapes=frame.shapes + jitter * np.abs(frame.shapes).max(axis=0)),
            study,
            tables,
            design,
        )
        errors = {name: errors[name] * (off(others[name][1], pairs[name][1]) < 1e-2) for name in errors}
    return design, {name: np.atleast_2d(each).max(axis=0) for name, each in errors.items()}


def compared(frame, study, tables, design):
    """Each kind of figure, as it is reported and as it should be."""
    found, dampers = design.assessment, tables["dampers"]
    linear = [
        d | {"coefficient": each.linear_coefficient} for d, each in zip(dampers, found.demands, strict=True)
    ]
    models = [Dense(frame, study, linear, scenario) for scenario in tables["scenarios"] or [{}]]
    norm = np.max if tables["design"]["objective"] == "worst" else np.linalg.norm
    weights, every = study.excitation.system.outputs.weights, range(len(dampers))

    def objective(kept):
        return np.mean([norm(weights * model.rms(kept)[0]) for model in models])

    demands = np.max([model.rms(every)[1] for model in models], axis=0)
    reported = np.array([(each.rms_force, each.rms_stroke, each.rms_velocity) for each in found.demands]).T
    powers = column(dampers, "exponent", 1.0)
    for index in np.flatnonzero(powers != 1):  # the mean square of c·|v|^α, for a Gaussian v
        moment = 2 ** powers[index] * math.gamma(0.5 + powers[index]) / math.sqrt(math.pi)
        demands[0, index] = (
            dampers[index]["coefficient"] * demands[2, index] ** powers[index] * math.sqrt(moment)
        )
    poles = models[0].poles
    shown = 2 * math.pi * found.damped_frequencies * 1j * np.exp(1j * np.arcsin(found.damped_ratios))
    ties = np.abs(np.abs(poles) / np.abs(poles[:12, None]) - 1) < 1e-4  # these may come in either order
    poles = poles[np.where(ties, np.abs(shown[:, None] - poles), np.inf).argmin(axis=1)]
    pairs = {
        "objective": ([design.objective], [objective(every)]),
        "objective_bare": ([design.objective_bare], [objective(())]),
        "responses": (found.responses, models[0].rms(every)[0]),
        "responses_bare": (found.responses_bare, models[0].rms(())[0]),
        "demands": (reported, demands),
        "complex_modes": (
            [found.damped_frequencies, found.damped_ratios],
            [np.abs(poles) / (2 * math.pi), -poles.real / np.abs(poles)],
        ),
    }
    if np.all(powers == 1):
        without = [objective([kept for kept in every if kept != index]) for index in every]
        pairs["loss"] = ([each.objective_without for each in found.demands], without)
    return pairs


def silent_errors(design, errors):
    """Those beyond the tolerance of J, or beyond 1% of another figure, that no warning names."""
    doubtful = {check.figure: check.doubtful for check in design.assessment.checks}
    for name, opening in (
        ("objective", "J is uncertain"),
        ("objective_bare", "J without dampers is uncertain"),
    ):
        doubtful[name] = (0,) * any(warning.startswith(opening) for warning in design.warnings)
    return {
        (name, position): float(each[position])
        for name, each in errors.items()
        for position in np.flatnonzero(~(each <= (1e-3 if name.startswith("objective") else 1e-2))).tolist()
        if position not in doubtful[name]
    }


def as_if_large():
    patches = ExitStack()
    patches.enter_context(mock.patch.multiple(reference, SMALL=400, DENSE_LIMIT=0))
    patches.enter_context(mock.patch.multiple(modes, SMALL=400, DENSE_LIMIT=0))
    patches.enter_context(mock.patch.multiple(spot_checks, _MOST_WORK=0))
    return patches


def main(first, last, *flags):
    wrong = 0
    with as_if_large() if flags else ExitStack():
        for seed in range(int(first), int(last) + 1):
            try:
                design, errors = errors_of(seed)
            except UnboundedError:
                print(seed, "unbounded", flush=True)
                continue
            wrong += bool(silent := silent_errors(design, errors))
            largest = " ".join(f"{each.max():.1e}" for each in errors.values())
            verdict = f"WRONG {silent}" if silent else "right" if design.converged else "warned"
            print(seed, f"{design.basis_size}/{design.model.dofs}", largest, verdict, flush=True)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
