"""The Gaussian processes and their linear algebra, against NumPy, SciPy and hand calculations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from algorithms.surrogate import cholesky, failures, kernel, likelihood, posterior
from algorithms.surrogate.fitting import Hyperparameters
from algorithms.surrogate.likelihood import BEND, FEATURES, NOISE, Sample
from algorithms.surrogate.subproblem import minimise

SEEDS = st.integers(0, 10**6)


def sample_of(u, y):
    """u has shape (N, d)."""
    span, centre = np.ptp(y), u[0].copy()
    remoteness = ((u - centre) ** 2).mean(axis=1)
    return Sample(
        u.T.copy(), centre, np.ones(len(centre)), (y - y.min()) / span, abs(y) / span, remoteness
    )


def random_case(seed, d=3, count=12):
    rng = np.random.default_rng(seed)
    theta = rng.normal(size=FEATURES + 2 * d) / 2
    theta[:BEND] -= 3
    return sample_of(rng.random((count, d)), rng.normal(size=count)), theta


def likelihood_of(sample, theta):
    gradient, count = np.zeros(len(theta)), len(sample.y)
    parts = np.zeros((count, kernel.ROWS, count))
    return *likelihood.log_likelihood(sample, theta, gradient, parts), gradient


def fitted(u, *outputs, noisy=False):
    """The posterior mean, and each output's fit and its estimates at the points."""
    post, fits = posterior.empty(len(outputs), u.shape[1], len(u)), []
    for i, y in enumerate(outputs):
        sample, hyperparameters = sample_of(u, y), Hyperparameters(u.shape[1])
        for _ in range(20):
            theta = hyperparameters.fit(sample, y.min(), np.ptp(y), noisy, work=1e9)
        fits.append((theta, posterior.condition(post, i, sample, theta, u[:0].T.copy(), noisy)))
    posterior.draw(post, np.zeros_like(post.weights))
    return post, fits


@settings(max_examples=20)
@given(SEEDS, st.integers(1, 14))
def test_the_linear_algebra_is_numpys(seed, n):
    rng = np.random.default_rng(seed)
    root, b = rng.normal(size=(n, n)), rng.normal(size=n)
    matrix = root @ root.T + np.eye(n)
    factor, x = matrix.copy(), b.copy()
    cholesky.factorise(factor)
    assert np.triu(factor) == pytest.approx(np.linalg.cholesky(matrix).T)
    assert cholesky.inverse(factor) == pytest.approx(np.linalg.inv(matrix), abs=1e-10)
    cholesky.whiten(factor, x)
    cholesky.unwhiten(factor, x)
    assert x == pytest.approx(np.linalg.solve(matrix, b))


@given(st.floats(-2, 3), st.floats(-12, 12))
def test_a_warp_rises_keeps_its_ends_and_can_be_undone(u, bend):
    warped, slopes = kernel.warp_each(np.array([0, 1, u]), np.full(3, bend))
    assert warped[:2] == pytest.approx([0, 1]) and (slopes > 0).all()
    assert kernel.unwarp(warped[2:], np.array([bend])) == pytest.approx([u], abs=1e-6)


@settings(max_examples=10)
@given(SEEDS)
def test_the_likelihood_is_that_of_a_multivariate_normal(seed):
    sample, theta = random_case(seed)
    theta[BEND] = theta[FEATURES + 3 :] = 0
    w = (sample.u - sample.centre[:, None]).T
    w /= np.sqrt((w**2).mean(axis=0))
    z, a = w * np.exp(theta[FEATURES : FEATURES + 3] / 2), np.exp(theta)
    q, r = z[:, None] * z, np.linalg.norm(z[:, None] - z, axis=2)
    terms = (q**2).sum(2), (q**3 + q**4).sum(2), q.sum(2) ** 2, (1 + r + r**2 / 3) * np.exp(-r)
    noise = a[NOISE] + a[NOISE + 1] * sample.size**2 + a[NOISE + 2] * sample.remoteness
    covariance = 1 + w @ w.T + np.tensordot(a[:NOISE], terms, 1) + np.diag(noise)
    value, variance, _ = likelihood_of(sample, theta)
    density = stats.multivariate_normal(cov=variance * covariance).logpdf(sample.y)
    assert value - len(w) * (1 + np.log(2 * np.pi)) / 2 == pytest.approx(density)


@settings(max_examples=10)
@given(SEEDS)
def test_the_likelihoods_gradient_is_scipys_by_differences(seed):
    sample, theta = random_case(seed)
    expected = optimize.approx_fprime(theta, lambda t: likelihood_of(sample, t)[0], 1e-6)
    assert likelihood_of(sample, theta)[2] == pytest.approx(expected, abs=2e-3, rel=2e-3)


def test_a_power_law_is_found_from_few_points(rng):
    def stress(u):  # of a beam whose sides range over a factor of 20
        return 1 / ((0.05 + u[..., 0]) * (0.05 + u[..., 1]) ** 2)

    u = rng.random((14, 2))
    y, (post, [(theta, _)]) = stress(u), fitted(u, stress(u))
    for point in rng.uniform(0.1, 0.9, (10, 2)):
        share = kernel.unwarp(posterior.predict(post, point)[0], theta[[BEND]])
        assert y.min() + np.ptp(y) * share == pytest.approx(stress(point), rel=0.05)


def test_the_noise_is_measured_and_smoothed_away(rng):
    u = rng.random((80, 2))
    true = u[:, 0] + u[:, 1] ** 2
    y = true + 0.01 * rng.normal(size=len(u))
    _, [(theta, (t, errors, noise))] = fitted(u, y, noisy=True)
    estimates = y.min() + np.ptp(y) * kernel.unwarp(t, theta[[BEND]])
    assert np.ptp(y) * np.median(noise) == pytest.approx(0.01, rel=0.25)
    assert np.std(estimates - true) < 0.005
    assert (abs(estimates - true) < 4 * np.ptp(y) * errors).all()


def test_the_subproblem_finds_the_nearest_point_of_a_half_plane(rng):
    u = rng.random((20, 2))
    f, g = ((u - 0.8) ** 2).sum(axis=1), u[:, 0] + 2 * u[:, 1] - 1.4
    post, fits = fitted(u, f, g)
    limit = kernel.warp_each(np.array([-g.min() / np.ptp(g)]), fits[1][0][[BEND]])[0]
    box = np.zeros(2), np.ones(2)
    found, _, multipliers = minimise(post, np.zeros(2), *box, np.array([-np.inf]), limit, 1e-8)
    assert found == pytest.approx([0.6, 0.4], abs=1e-3) and multipliers[0] > 0


def test_failures_are_parted_from_the_rest_by_the_widest_margin():
    u = np.array([[0.2, 0.5], [0.4, 0.1], [0.4, 0.9], [0.6, 0.5], [0.9, 0.3], [0.7, 0.7]])
    labels = np.array([-1, -1, -1, 1, 1, np.nan])
    assert failures.sides(u, labels, u[0]) == pytest.approx(10 * (u[:, 0] - 0.5))
    surrounded = np.array([1.0, 1, 1, -1, 1, 1])
    assert failures.sides(u, surrounded, u[3]) is surrounded
