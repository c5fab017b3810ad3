"""A short random walk. `python -m walk` takes the long one."""

import pytest
from walk.runner import walk

_STEPS = 60


@pytest.mark.walk
def test_a_short_walk_finds_nothing(browser, tmp_path):
    outcome = walk(browser, tmp_path, seed=1, steps=_STEPS)
    assert not outcome.findings, "\n".join(outcome.findings)
    assert outcome.moves.total() == _STEPS
    for kind in ("a click starts", "looks saved, is in the file", "entered, is in the file", "the console is clean"):
        assert any(name.startswith(kind) for name in outcome.checks), f"no check that {kind}"
