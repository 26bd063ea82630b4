"""No figure of a reduced model is wrong without a warning. ``tests/random_frames.py`` can try many more."""

import pytest

from tests.random_frames import as_if_large, errors_of, silent_errors


def assert_right(seed):
    design, errors = errors_of(seed)
    assert not silent_errors(design, errors)
    assert design.converged


@pytest.mark.parametrize("seed", range(12))
def test_a_frame_that_is_just_too_large_for_every_mode(seed):
    assert_right(seed)


# 111 has a narrow band of load, above which the modes' own damping still counts. In 243 and 437 a
# small response creeps towards its value by less than 1% from each basis to the next. In 1061, 1144 and 1221 a
# false resonance lasts through several bases. 1188 and 4117 have a tiny force that slow loads do not move;
# 3373 has none.
@pytest.mark.parametrize("seed", [*range(100, 112), 243, 437, 1061, 1144, 1188, 1221, 3373, 4117])
def test_a_frame_with_only_the_checks_that_a_large_one_can_afford(seed):
    with as_if_large():
        assert_right(seed)
