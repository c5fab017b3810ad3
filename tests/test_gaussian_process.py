"""Gaussian processes and the expected gain, against textbook formulas, differences and sampling."""

import moocore
import numpy as np
import pytest
from paretoscope.analysis.gaussian_process.process import GaussianProcess, _trends
from paretoscope.analysis.gaussian_process.warps import Warp, warps_for
from paretoscope.problems import Problem, Variable
from paretoscope.solvers.auto.hypervolume_improvement import ExpectedGain
from paretoscope.solvers.space import Space


def features_of(*variables):
    problem = Problem(lambda x: [0, 0], list(variables))
    return Space(problem.layout, problem.start, scale=True).features()


CUBE = features_of(*(Variable(name, 0, 1) for name in "abc"))


def fitted(function, count=40, noise=0.0, rounds=30, **options):
    rng = np.random.default_rng(1)
    x = rng.random((count, 3))
    y = function(x) + noise * rng.standard_normal(count)
    process = GaussianProcess(CUBE, noisy=noise > 0, **options)
    process.fit(CUBE(x), y, rounds)
    return process, x, y


def wave(x):
    return np.sin(5 * x[:, 0] * x[:, 1]) + x[:, 0]


def textbook_covariance(settings, a, b):
    lengths, weights = np.exp(settings[:3]), np.exp(settings[3:6])
    r = np.sqrt(5 * (((a[:, None] - b) / lengths) ** 2).sum(axis=2))
    return (1 + r + r**2 / 3) * np.exp(-r) + 10 + np.tensordot(weights, _trends(CUBE(a), CUBE(b), 3), 1)


def test_predictions_are_those_of_the_textbook():
    process, x, y = fitted(wave, noise=0.05, warps=False)
    settings, new = process._settings, np.random.default_rng(2).random((9, 3))
    inverse = np.linalg.inv(textbook_covariance(settings, x, x) + np.exp(settings[-1]) * np.eye(len(x)))
    across, centred = textbook_covariance(settings, new, x), y - y.mean()
    left = np.diag(textbook_covariance(settings, new, new) - across @ inverse @ across.T)
    mean, deviation = process.predict(CUBE(new))
    assert process.warp.inverse(mean) == pytest.approx(y.mean() + across @ inverse @ centred, abs=1e-6)
    assert deviation == pytest.approx(np.sqrt(centred @ inverse @ centred / len(x) * left), rel=1e-4)


def test_the_gradient_is_that_of_the_posterior():
    process, x, y = fitted(wave, noise=0.05, rounds=2, warps=False)

    def log_posterior(settings):
        covariance = textbook_covariance(settings, x, x) + np.exp(settings[-1]) * np.eye(len(x))
        fit = (y - y.mean()) @ np.linalg.solve(covariance, y - y.mean())
        prior = (((settings - process._mean) / process._spread) ** 2).sum()
        return -(len(x) * np.log(fit) + np.linalg.slogdet(covariance)[1] + prior) / 2

    steps, at = 1e-5 * np.eye(7), process._settings
    differences = [(log_posterior(at + step) - log_posterior(at - step)) / 2e-5 for step in steps]
    trends = _trends(CUBE(x), CUBE(x), 3)
    assert process._gradient(trends, *process._factorize(trends)) == pytest.approx(differences, abs=1e-3)


def test_the_noise_and_an_idle_variable_are_found():
    process, _, _ = fitted(wave, count=120, noise=0.1, warps=False)
    assert process.noise == pytest.approx(0.1, rel=0.25)
    assert process.lengths[2] > 3 * process.lengths[:2].max()


def test_an_expected_point_leaves_the_means_and_removes_the_doubt():
    process, _, _ = fitted(wave, count=12)
    new = np.random.default_rng(3).random((5, 3))
    mean, deviation = process.predict(CUBE(new))
    process.expect(CUBE(new[:1]))
    after, doubt = process.predict(CUBE(new))
    assert after == pytest.approx(mean)
    assert doubt[0] < 0.2 * deviation[0]
    assert (doubt <= deviation).all()


def test_a_long_tail_is_drawn_in():
    process, _, _ = fitted(lambda x: np.exp(8 * x[:, 0] + 3 * x[:, 1]))
    new = np.random.default_rng(4).uniform(0.2, 0.8, (20, 3))
    assert process.unwarped(CUBE(new))[0] == pytest.approx(np.exp(8 * new[:, 0] + 3 * new[:, 1]), rel=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_each_warp_rises_and_can_be_undone(seed):
    rng = np.random.default_rng(seed)
    y = np.sort(rng.lognormal(size=15) * rng.choice([-1e6, 1e-6]))
    for warp in warps_for(y):
        assert (np.diff(warp(y)) > 0).all()
        assert warp.inverse(warp(y)) == pytest.approx(y)


def test_choices_have_no_order():
    places = features_of(Variable("metal", choices=list("abcd")))(np.linspace(0, 1, 4)[:, None]).places
    assert np.linalg.norm(places[:, None] - places, axis=2) == pytest.approx((1 - np.eye(4)) / 2)


@pytest.mark.parametrize("m", [2, 3])
def test_the_expected_gain_is_in_proportion_to_that_of_samples(m):
    rng = np.random.default_rng(m)
    front = rng.dirichlet(np.ones(m), 6)
    means, deviations = rng.dirichlet(np.ones(m), 12) - rng.uniform(0, 0.1, (12, 1)), rng.uniform(0.05, 0.12, (12, m))
    reference, before = np.full(m, 1.2), moocore.hypervolume(front, ref=np.full(m, 1.2))

    def sampled(mean, deviation):
        draws = rng.normal(mean, deviation, (400, m))
        return np.mean([moocore.hypervolume(np.vstack([front, f]), ref=reference) - before for f in draws])

    gains = [ExpectedGain(rng, front, reference, reference, [Warp(0.0)] * m) for _ in range(30)]
    ours = np.mean([gain(means.T, deviations.T) for gain in gains], axis=0)
    theirs = np.array(list(map(sampled, means, deviations)))
    assert ours / ours.sum() == pytest.approx(theirs / theirs.sum(), rel=0.25, abs=0.005)
