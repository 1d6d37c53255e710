"""The CRM's and the BLRM's posteriors by other means than the product's. Data are (dose, n, DLTs)."""

import math

import numpy as np
from scipy import integrate, special, stats
from scipy.interpolate import CubicSpline


def crm_rate(model, skeleton, b):
    if model == "empiric":
        return skeleton ** math.exp(b)
    return special.expit(3 + math.exp(b) * (special.logit(skeleton) - 3))


def crm_posterior(model, sd, target, lowest, data):
    """The mean of b, and the chance that the lowest dose exceeds the target. Here a dose is its skeleton."""

    def log_density(b):
        rates = [(crm_rate(model, s, b), n, t) for s, n, t in data]
        terms = (special.xlogy(t, p) + special.xlog1py(n - t, -p) for p, n, t in rates)
        return sum(terms) - b * b / (2 * sd * sd)

    coarse = np.linspace(-8 * sd - 8, 8 * sd + 8, 161)
    mode = max(coarse, key=log_density)
    peak = log_density(mode)
    scale = math.log if model == "empiric" else lambda p: special.logit(p) - 3
    limit = math.log(scale(target) / scale(lowest))

    def integral(power, first, last):
        points = [mode] if first < mode < last else None
        function = lambda b: b**power * math.exp(log_density(b) - peak)  # noqa: E731
        return integrate.quad(function, first, last, points=points, limit=200, epsabs=1e-11)[0]

    whole = integral(0, coarse[0], coarse[-1])
    return integral(1, coarse[0], coarse[-1]) / whole, integral(0, coarse[0], limit) / whole


def blrm_posterior(model, doses, data, limits=None, nodes=(161, 161)):
    """By dose: the mean rate, and the chance of lying below each limit.

    A plain grid of alpha and log beta over where the mass is, with a spline's integral along alpha.
    """
    limits, sums = limits or model.target_interval, []
    for part in model.prior:

        def log_density(alpha, log_beta, part=part):
            a, b = (
                (alpha - part.alpha.mean) / part.alpha.sd,
                (log_beta - part.log_beta.mean) / part.log_beta.sd,
            )
            rest = math.sqrt(1 - part.correlation**2)
            total = stats.norm.logpdf(b) + stats.norm.logpdf(a, part.correlation * b, rest)
            for dose, n, t in data:
                logit = alpha + np.exp(log_beta) * math.log(dose / model.reference_dose)
                total = total - t * np.logaddexp(0, -logit) - (n - t) * np.logaddexp(0, logit)
            return total + math.log(part.weight / part.alpha.sd / part.log_beta.sd)

        spans = [
            (each.mean - 8 * each.sd - 6, each.mean + 8 * each.sd + 6)
            for each in (part.alpha, part.log_beta)
        ]
        for size in [max(61, min(nodes) // 4)] * 2:
            axes = [np.linspace(*span, size) for span in spans]
            density = log_density(axes[0][:, None], axes[1])
            kept = np.nonzero(density > density.max() - 22)
            spans = [
                (x[max(k.min() - 1, 0)], x[min(k.max() + 1, size - 1)])
                for x, k in zip(axes, kept, strict=True)
            ]
        alpha, log_beta = (
            np.linspace(*span, size) for span, size in zip(spans, nodes, strict=True)
        )
        density = log_density(alpha[:, None], log_beta)
        peak, density = density.max(), np.exp(density - density.max())
        pieces = CubicSpline(alpha, density).antiderivative().c
        found = []
        for dose in doses:
            shift = np.exp(log_beta) * math.log(dose / model.reference_dose)
            found.append([(special.expit(alpha[:, None] + shift) * density).sum()])
            for limit in limits:
                ends = np.clip(special.logit(limit) - shift, alpha[0], alpha[-1])
                piece = np.minimum(np.searchsorted(alpha, ends, "right") - 1, len(alpha) - 2)
                below = np.polyval(pieces[:, piece, np.arange(len(ends))], ends - alpha[piece])
                found[-1].append(below.sum() / (alpha[1] - alpha[0]))
        cell = (alpha[1] - alpha[0]) * (log_beta[1] - log_beta[0])
        sums.append((peak + math.log(cell * density.sum()), np.array(found) / density.sum()))
    weights = special.softmax([evidence for evidence, _ in sums])
    return sum(weight * found for weight, (_, found) in zip(weights, sums, strict=True))
