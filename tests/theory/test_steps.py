"""Growth and branching on matrices that are not the rats', against plain linear algebra."""

import numpy as np
import pytest

from abm.theory.branching import ENDS, LASTS, line_chances, log_chance_that_all_end
from abm.theory.growth import Step, log_growth

U = np.array([[0.1, 0.0, 0.2], [0.5, 0.3, 0.0], [0.0, 0.4, 0.7]])
F = np.array([[0.0, 0.3, 1.1], [0.0, 0.0, 0.2], [0.0, 0.0, 0.0]])
MOVES = np.array([[0.9, 0.1], [0.4, 0.6]])


def step(scale=1.0, **more):
    """Births are `scale` times as many; an array has a value for each place."""
    survival = [dict(enumerate(column)) for column in U.T]
    return Step(survival, [{to: scale * x for to, x in enumerate(c) if x} for c in F.T], **more)


def whole_matrices(scales):
    """Stage by stage within place, where the last stage moves after its step."""
    moving = np.kron(MOVES.T, np.diag([0, 0, 1])) + np.kron(np.eye(2), np.diag([1, 1, 0]))
    return moving @ np.kron(np.eye(2), U), np.kron(np.diag(scales), F)


def test_growth_across_places_settles_at_the_dominant_eigenvalue():
    scales = np.array([0.2, 3.0])
    steps = [step(scales, moving=[2], moves=MOVES)] * 300
    *_, last = log_growth(steps, np.ones((3, 1, 2)))
    expected = np.abs(np.linalg.eigvals(sum(whole_matrices(scales)))).max()
    assert np.exp(last[0]) == pytest.approx(expected, rel=1e-10)


def test_lines_follow_the_generating_function_in_the_order_of_the_steps():
    def scales(time):
        return np.array([0.2, 3.0]) * (1 + time)

    lines = line_chances(lambda t: step(scales(t), moving=[2], moves=MOVES), 1, [3, 7], (3, 2))
    for index, horizon in enumerate([3, 7]):
        ends = np.zeros(6)
        for time in reversed(range(1, horizon)):
            survival, fecundity = whole_matrices(scales(time))
            ends = (1 - (1 - ends) @ survival) * np.exp(-(1 - ends) @ fecundity)
        assert lines[ENDS, :, index].T.ravel() == pytest.approx(ends, rel=1e-12)
    assert lines[ENDS] + lines[LASTS] == pytest.approx(1)


def test_founders_multiply_and_absent_stages_do_not_count():
    lines = np.array([[0.0, 0.25, 0.9], [1.0, 0.75, 0.1]])
    found = log_chance_that_all_end(lines, np.array([0, 2, 3]))
    assert np.exp(found) == pytest.approx(0.25**2 * 0.9**3)
