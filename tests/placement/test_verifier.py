"""Models that are too large for all their modes. The right values are from every mode and plain quadrature."""

from pathlib import Path

import numpy as np
import pytest

import femdamp
from femdamp import progress
from femdamp.dynamics.modes import SMALL
from femdamp.reduction import krylov, reference, spot_checks
from tests.physical import CLOUGH_PENZIEN
from tests.studies import frame

FRAMES = Path(__file__).with_name("frames")
GROUND = {"type": "ground", "direction": "x", "spectrum": CLOUGH_PENZIEN}
SYMMETRIC = frame(
    [[6 * column, 0, 3 * level] for level in range(11) for column in range(5)],
    [[node, node + 5] for node in range(1, 51)] + [[node, node + 1] for node in range(6, 56) if node % 5],
    structure={"plane": "xz", "subdivide": 7, "mass_matrix": "lumped"},
    section={"Iy": 4e-4},
    supports=[{"nodes": {"z": 0}, "fix": "all"}],
    masses=[{"nodes": range(6, 56), "mass": 3000}],
    damping={"ratio": 0.02},
    loads=[GROUND],
    responses=[{"type": "displacement", "nodes": [53], "direction": "x"}],
)
DAMPERS = [{"nodes": nodes, "coefficient": 1e5} for nodes in ([1, 7], [12, 18], [47, 53])]


def evaluated(name):
    design = femdamp.load_study(FRAMES / name / "study.toml").evaluate()
    assert design.model.dofs > SMALL and design.converged
    return design


@pytest.mark.parametrize(
    "name, right",
    [
        ("j-transverse-acceleration", 0.00502377),
        ("j-force-acceleration", 0.422518),
        ("j-vertical-velocity", 1.76707e-4),
        ("j-vertical-ground-motion", 0.0608315),
    ],
)
def test_j_that_lies_beyond_many_idle_modes(name, right):
    assert evaluated(name).objective == pytest.approx(right, rel=1e-3)


def test_forces_that_converge_later_than_j():
    forces = [demand.rms_force for demand in evaluated("damper-forces").assessment.demands]
    assert forces == pytest.approx([19.0381, 99.8189, 53.0682, 294.090], rel=1e-2)


def test_a_small_response_among_large_ones():
    found = evaluated("single-response").assessment
    assert (found.responses[1], found.responses_bare[1]) == pytest.approx((0.0838584, 0.0850213), rel=1e-2)


def test_a_limit_that_only_a_poor_basis_meets():
    design = femdamp.load_study(FRAMES / "limit-met-wrongly" / "study.toml").optimize()
    assert design.search.limit_met is False
    assert design.objective == pytest.approx(0.421821, rel=1e-3)


def test_what_is_not_verified_is_named(monkeypatch):
    monkeypatch.setattr(reference, "DENSE_LIMIT", 0)
    monkeypatch.setattr(reference, "_MOST_VECTORS", 100)
    design = femdamp.load_study(FRAMES / "damper-forces" / "study.toml").evaluate()
    checks = {check.figure: check for check in design.assessment.checks}
    assert checks["objective"].verified and checks["demands"].doubtful == (0, 1, 2, 3)
    assert not design.converged
    assert any("velocity of damper 1, 2, 3, 4 is not verified" in warning for warning in design.warnings)
    assert design.to_dict()["checks"][0]["figure"] == "objective"


def test_solving_the_full_model_shows_what_a_small_basis_cannot():
    study = femdamp.load_study(FRAMES / "j-force-acceleration" / "study.toml")
    system = study.excitation.system
    seed = reference.Reference(system).seed
    assert spot_checks.unseen(seed, krylov.Focus(system, system.nowhere, ())).max() > 0.1


def test_what_symmetry_keeps_still_is_zero_and_costs_nothing():
    responses = [{"type": "displacement", "nodes": [53], "direction": axis} for axis in "xz"]
    design = SYMMETRIC.vary(responses=responses).evaluate(DAMPERS)
    assert design.model.dofs > SMALL and design.basis_size < 200 and not design.warnings
    assert design.assessment.responses_bare[1] == 0 < design.assessment.responses[1]
    assert any(note.startswith("Figures of response 2 are given as 0") for note in design.notes)


def test_a_symmetric_building_in_space_has_no_drift_across_its_load():
    wire = femdamp.multi_storey_frame([6.0] * 4, [6.0] * 4, [3.5] * 12)
    study = frame(
        wire.points,
        wire.members + 1,
        section={"A": 0.03, "Iy": 1e-3, "Iz": 1e-3, "J": 1e-3},
        supports=[{"nodes": {"z": 0}, "fix": "all"}],
        masses=[{"nodes": {"z": [1.0, 99.0]}, "mass": 1e4}],
        damping={"ratio": 0.02},
        loads=[GROUND],
        responses=[{"type": "drift", "nodes": {"x": 0.0, "y": 12.0}, "direction": axis} for axis in "xy"],
    )
    design = study.evaluate([])
    along, across = np.split(design.assessment.responses, 2)
    assert design.model.dofs > SMALL and design.basis_size < 200 and not design.warnings
    assert across.max() < 1e-8 * along.min()


@pytest.mark.parametrize(
    "loads",
    [
        [{"type": "harmonic", "nodes": [28], "direction": "x", "amplitude": 1e3, "frequency": 7.0}],
        [{"type": "harmonic", "nodes": [28], "direction": "x", "amplitude": 1e3, "frequency": [2.0, 9.0]}],
        [
            {
                "type": "wind",
                "nodes": {"x": 0.0, "z": [1.0, 99.0]},
                "direction": "x",
                "area": 10.0,
                "speed": 25.0,
            }
        ],
        [
            GROUND
            | {"type": "force", "nodes": [node], "spectrum": {"type": "white", "rms": 1e3, "band": [0.1, 9]}}
            for node in range(6, 56)
        ],
    ],
    ids=["harmonic", "swept", "wind", "fifty forces"],
)
def test_other_loads_give_the_figures_of_every_mode(loads):
    study = SYMMETRIC.vary(loads=loads)
    design, exact = study.evaluate(DAMPERS), study.vary(design={"tolerance": 1e-3})
    exact.evaluation.reference.complete = True
    exact = exact.evaluate(DAMPERS)
    assert design.converged and design.basis_size < exact.basis_size / 4
    assert design.objective == pytest.approx(exact.objective, rel=1e-3)
    forces = np.array([[each.peak_force for each in found.assessment.demands] for found in (design, exact)])
    assert forces[0] == pytest.approx(forces[1], rel=1e-2)


def test_a_design_does_not_depend_on_those_before_it():
    fresh, used = SYMMETRIC.vary(), SYMMETRIC.vary()
    used.evaluate([{"nodes": [node, node + 6], "coefficient": 1e6} for node in range(1, 50, 5)])
    one, other = (study.evaluate(DAMPERS) for study in (fresh, used))
    assert one.basis_size == other.basis_size
    assert one.assessment.responses_bare == pytest.approx(other.assessment.responses_bare, rel=1e-10)


def test_a_lone_damper_that_nothing_moves_is_not_chased():
    responses = [{"type": "displacement", "nodes": [53], "direction": "x"}]
    design = SYMMETRIC.vary(responses=responses).evaluate([{"nodes": [28, 33], "coefficient": 1e5}])
    assert design.basis_size < 200 and not design.warnings
    assert design.assessment.demands[0].rms_force < 1e-6


def test_a_long_growth_is_announced(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET", 0)
    with progress.listening((heard := []).append):
        SYMMETRIC.vary().evaluate(DAMPERS)
    assert any(message.startswith("Growing the basis") for message in heard)


def test_the_even_spread_over_many_candidates():
    pairs = [[node, node + 6] for node in range(1, 51) if node % 5]
    study = SYMMETRIC.vary(
        candidates=[{"type": "pairs", "pairs": pairs}], design={"count": 1, "coefficient": 4e6}
    )
    found, exact = study.optimize().assessment, study.vary()
    exact.evaluation.reference.complete = True
    exact = exact.evaluate([{"nodes": pair, "coefficient": 1e5} for pair in pairs])
    assert found.objective_even == pytest.approx(exact.objective, rel=3e-3)
    assert found.responses_even == pytest.approx(exact.assessment.responses, rel=1e-2)
