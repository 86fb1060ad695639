"""The likelihood and the targets of a family, from `laws.py`."""

import numpy as np
from laws import LAWS, below, log1mexp, softplus

# Means are sums over the log cumulative hazard w of a lifetime, whose density is exp(w - exp(w)).
STEPS = np.arange(-5.5, 5.6, 1 / 12)
HAZARDS = STEPS - np.exp(-STEPS)
LOG_WEIGHTS = HAZARDS - np.exp(HAZARDS) + np.log((1 + np.exp(-STEPS)) / 12)


class Reference:
    """Methods take an array `us` whose last axis has the unconstrained parameters."""

    def __init__(self, name, support):
        self.name, self.support = name, support

    def law(self, us):
        return LAWS[self.name](*np.moveaxis(np.asarray(us, float)[..., None], -2, 0))

    def place(self, x):
        low, high = self.support
        x = np.clip(x, low, high)
        return x if low < 0 else np.log(x) - (np.log1p(-x) if high == 1 else 0)

    def time(self, t):
        return t if self.support[0] < 0 else np.exp(-softplus(-t) if self.support[1] == 1 else t)

    def log_slope(self, t):
        return 0 * t if self.support[0] < 0 else -softplus(t) - softplus(-t) if self.support[1] == 1 else t

    def likelihood(self, sample):
        """The log-likelihood as a function of `us`. It is minus infinity where it has no value."""
        lower, upper, counts = self.place(sample.lower), self.place(sample.upper), sample.counts
        exact = lower == upper
        ts, weights = lower[exact], counts[exact]
        rows = np.stack([lower, upper, counts])[:, ~exact]
        if sample.truncation:
            left, right = (np.broadcast_to(self.place(end), lower.shape) for end in sample.truncation)
            seen = np.stack([np.maximum(lower, left), np.minimum(upper, right), counts])[:, ~exact]
            rows = np.hstack([seen, np.stack([left, right, -counts])])
        ends, group = np.unique(rows[:2], axis=1, return_inverse=True)
        totals, jacobian = np.bincount(group.ravel(), rows[2]), weights @ self.log_slope(ts)

        def loglik(us):
            law = self.law(us)
            terms = [law.log_pdf(ts) * weights, *([_log_between(law, *ends) * totals] if len(totals) else [])]
            total = sum(term.sum(axis=-1) for term in terms) - jacobian
            # Under truncation huge terms cancel, and what is left of them is noise.
            noise = 1e-15 * sum(abs(term).sum(axis=-1) for term in terms)
            return np.where(np.isfinite(total) & (noise < 1e-6 * (1 + abs(total) / 1e3)), total, -np.inf)

        return loglik

    def target(self, name, argument, us):
        """NaN where a sum does not settle, so that the reference has no opinion."""
        law = self.law(us)
        if name == "quantile":
            return self.time(law.quantile(np.log(-np.log1p(-np.array([argument])))))[..., 0]
        if name in ("survival", "cdf", "hazard"):
            t = self.place(np.array([argument]))
            log_cdf, log_survival = law.tails(t)
            log_hazard = law.log_pdf(t) - self.log_slope(t) - log_survival
            log_hazard = np.where(log_survival > -1e8, log_hazard, np.nan)
            return np.exp({"survival": log_survival, "cdf": log_cdf, "hazard": log_hazard}[name])[..., 0]
        if name == "mean_residual_life":
            passed = np.log(-law.tails(self.place(np.array([argument])))[1])
            return mean(self.time(law.quantile(np.logaddexp(passed, HAZARDS))) - argument)
        if name == "restricted_mean":
            log_cdf, log_survival = law.tails(self.place(np.array([argument])))
            earlier = self.time(law.quantile(_log_hazard(log_cdf + below(HAZARDS))))
            return mean(earlier) * np.exp(log_cdf[..., 0]) + argument * np.exp(log_survival[..., 0])
        ts = law.quantile(HAZARDS)
        log_pdf, times = law.log_pdf(ts) - self.log_slope(ts), self.time(ts)
        return {
            "shannon": lambda: -mean(log_pdf),
            "renyi": lambda: log_mean((argument - 1) * log_pdf) / (1 - argument),
            "extropy": lambda: -np.exp(log_mean(log_pdf)) / 2,
            "mean": lambda: mean(times),
            "variance": lambda: mean((times - mean(times)[..., None]) ** 2),
            "cumulative_residual_entropy": lambda: np.exp(log_mean(HAZARDS - np.exp(HAZARDS) - log_pdf)),
        }[name]()


def _log_hazard(log_cdf):
    return np.where(log_cdf < -30, log_cdf, np.log(-log1mexp(log_cdf)))


def _log_between(law, lower, upper):
    (cdf_a, survival_a), (cdf_b, survival_b) = (
        law.tails(np.where(np.isinf(t), 0.0, t)) for t in (lower, upper)
    )
    larger, smaller = np.where(cdf_a < -1, cdf_b, survival_a), np.where(cdf_a < -1, cdf_a, survival_b)
    # Two ends with too many digits in common give no value.
    both = np.where(larger - smaller > 1e-8 * abs(larger), larger + log1mexp(smaller - larger), np.nan)
    open_below, open_above = lower == -np.inf, upper == np.inf
    return np.where(open_above, np.where(open_below, 0.0, survival_a), np.where(open_below, cdf_b, both))


def mean(values):
    parts = values * np.exp(LOG_WEIGHTS)
    total, size = parts.sum(axis=-1), abs(parts).sum(axis=-1)
    error = abs(2 * parts[..., ::2].sum(axis=-1) - total) / 10 + abs(parts[..., [0, -1]]).sum(axis=-1) * 100
    return np.where(error < 1e-7 * size, total, np.nan)


def log_mean(logs):
    middle = logs[..., len(STEPS) // 2, None]
    return np.log(mean(np.exp(logs - middle))) + middle[..., 0]
