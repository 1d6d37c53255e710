"""The two dose models, fitted the obvious slow way."""

from functools import cache
from itertools import combinations, combinations_with_replacement

import numpy as np
from scipy.special import expit, log_expit, xlogy


def blrm_moments(prior, data, dose, nodes=(121, 301), reach=(8, 9)):
    """Posterior means of alpha and beta, and the mean and variance of the rate at `dose`."""
    z_alpha = np.linspace(-reach[0], reach[0], nodes[0])[:, None]
    z_beta = np.linspace(-reach[1], reach[1] + prior.log_beta.sd, nodes[1])[None]
    alpha = prior.alpha.mean + prior.alpha.sd * z_alpha
    slope = np.exp(prior.log_beta.mean + prior.log_beta.sd * z_beta)
    density = -(z_alpha**2 + z_beta**2) / 2
    for given, n, t in data:
        logit = alpha + slope * np.log(given / prior.reference_dose)
        density += t * logit + n * log_expit(-logit)
    weight = np.exp(density - density.max())
    weight /= weight.sum()
    rate = expit(alpha + slope * np.log(dose / prior.reference_dose))
    mean = (weight * rate).sum()
    return (weight * alpha).sum(), (weight * slope).sum(), mean, (weight * (rate - mean) ** 2).sum()


@cache
def blrm(prior, data, dose):
    alpha, slope, mean, variance = blrm_moments(prior, data, dose)
    return expit(alpha + slope * np.log(dose / prior.reference_dose)), mean * (
        1 - mean
    ) / variance - 1


def columns(x, powers, size):
    def term(power):
        return np.log(x) if power == 0 else x**power

    if size < 3:
        return np.column_stack([np.ones_like(x), np.log(x)][:size])
    second = term(powers[0]) * np.log(x) if powers[0] == powers[1] else term(powers[1])
    return np.column_stack([np.ones_like(x), term(powers[0]), second])


def _exists(n, u, size):
    if sum(0 < events < count for events, count in zip(u, n, strict=True)) >= size:
        return True
    return any(
        all(
            u[dose] > 0 if (turn + first) % 2 else u[dose] < n[dose]
            for turn, dose in enumerate(chosen)
        )
        for chosen in combinations(range(len(n)), size + 1)
        for first in (0, 1)
    )


def _newton(design, n, u):
    def log_likelihood(coefficients):
        logit = design @ coefficients
        return (u * logit + n * log_expit(-logit)).sum()

    coefficients = np.zeros(design.shape[1])
    for _ in range(200):
        rate = expit(design @ coefficients)
        information = design.T * (n * rate * (1 - rate)) @ design
        step = np.linalg.solve(information, design.T @ (u - n * rate))
        while log_likelihood(coefficients + step) < log_likelihood(coefficients) - 1e-10:
            step /= 2
        coefficients += step
        if np.abs(design @ step).max() < 1e-9:
            break
    saturated = (xlogy(u, u / n) + xlogy(n - u, 1 - u / n)).sum()
    return 2 * (saturated - log_likelihood(coefficients)), coefficients, information


@cache
def _best_polynomial(data):
    doses, n, u = (np.array(column, float) for column in zip(*data, strict=True))
    size = min(len(data), 3)
    if not _exists(n, u, size):
        n, u = n + size / len(data), u + size / (2 * len(data))
    every = combinations_with_replacement((-2, -1, -0.5, 0, 0.5, 1, 2), 2)
    models = list(every) if len(data) > 3 else [(1, 2)]
    fits = {powers: _newton(columns(doses / doses.mean(), powers, size), n, u) for powers in models}
    least = min(fit[0] for fit in fits.values())
    tied = [powers for powers, fit in fits.items() if fit[0] <= least + 1e-6]
    powers = min(tied, key=lambda k: (abs(k[0] - 1) + abs(k[1] - 2), k))
    return doses.mean(), powers, size, fits[powers]


@cache
def fractional_polynomial(data, dose):
    """The skeleton and raw ESS at `dose`, from (dose, participants, responses) rows."""
    scale, powers, size, (_, coefficients, information) = _best_polynomial(data)
    [row] = columns(np.array([dose / scale]), powers, size)
    z = np.linspace(-9, 9, 4001)
    weight = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    rate = expit(row @ coefficients + z * np.sqrt(row @ np.linalg.solve(information, row)))
    mean = weight @ rate
    return expit(row @ coefficients), mean * (1 - mean) / (weight @ (rate - mean) ** 2) - 1
