"""Holds entrofit's answers on one regression against the reference's."""

import warnings

import maxima
import numpy as np
from judging import DROP, RIGHTLY, UNSETTLED, WRONG, WRONGLY, compared, worst
from regressions import draw
from scipy.optimize import minimize
from scipy.stats import multivariate_t

import entrofit as ef
from entrofit.likelihoods import likelihood_of
from entrofit.runtime.estimation.maximum import maximise

QUESTIONS = ("fit", "fit", "fit", "profile", "posterior")


def judge(seed):
    """The question, the outcome, and what was asked and found."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        case = Case(draw(seed))
        try:
            outcome, found = case.judged()
        except ef.NoMaximumError as error:
            outcome, found = case.refused(error)
    return case.question, outcome, f"{case.problem}, {case.question} of {case.spelling}: {found}"


def slope(function, v, step=1e-5):
    moves = step * np.eye(len(v))
    return np.nan_to_num((function(v + moves) - function(v - moves)) / (2 * step), posinf=0, neginf=0)


def climbed(loglik, v):
    def loss(v):
        return min(-float(loglik(v)), 1e300)

    for _ in range(2):
        v = minimize(loss, v, jac=lambda v: -slope(loglik, v), method="BFGS", options={"maxiter": 80}).x
    return v


class Case:
    """Points v are measured from the truth, along the columns of the problem's root."""

    def __init__(self, problem):
        self.problem, rng, name = problem, problem.rng, problem.model.name
        is_slow = any(
            word in name
            for word in ("beta", "prentice", "student", "mixture", "competing", "cure", "shifted")
        )
        self.question = "fit" if is_slow or problem.model.core.unbounded else str(rng.choice(QUESTIONS))
        self.setting = {key: column[0].item() for key, column in problem.data.items()}
        kind = str(rng.choice(["survival", "quantile"] + ["shannon", "shannon", "mean"] * (not is_slow)))
        early = float(problem.target("quantile", 0.1, self.setting, problem.truth))
        self.wanted = kind, {"quantile": 0.1, "survival": early}.get(kind)
        self.spelling = kind if self.wanted[1] is None else f"{kind}({self.wanted[1]!r})"

    def loglik(self, v):
        return self.problem.loglik(self.problem.truth + v @ self.problem.root.T)

    def target(self, v):
        return self.problem.target(*self.wanted, self.setting, self.problem.truth + v @ self.problem.root.T)

    def place(self, b):
        return np.linalg.solve(self.problem.root, b - self.problem.truth)

    def peak(self, start):
        """The maximum uphill of a point, or None if the climb ends on a wall, a ridge or a spike."""
        v = climbed(self.loglik, start)
        root = maxima.covariance(self.loglik, v, np.eye(len(v)) / 30)
        if root is None or abs(v).max() > 12 or abs(root).max() > 10:
            return None
        return (
            v if abs(self.loglik(v + 0.01 * root.T) - self.loglik(v - 0.01 * root.T)).max() < 1e-4 else None
        )

    def refused(self, error):
        problem = self.problem
        if "highest at a corner" in str(error):
            return WRONGLY, error
        if (v := self.peak(np.zeros(len(problem.names)))) is None:
            return RIGHTLY, error
        # The refusal is right if the reference agrees that the point where the search ended is as high.
        likelihood = likelihood_of(problem.model, problem.sample, None, problem.covariates)
        ended = likelihood.laws(maximise(likelihood)[0].us).unconstrained_values()[0]
        height = problem.loglik(ended[[likelihood.parameters.names.index(name) for name in problem.names]])
        is_bounded = not likelihood.family.unbounded
        outcome = RIGHTLY if is_bounded and height > self.loglik(v) - 1e-6 else WRONGLY
        return UNSETTLED if is_bounded and height == -np.inf else outcome, f"{error} The reference has {v}"

    def judged(self):
        problem = self.problem
        fit = ef.fit(problem.model, problem.sample, covariates=problem.covariates)
        if list(fit.params) != problem.names:
            return WRONG, f"the names are {list(fit.params)}"
        if fit.problem:
            lost = {name for name, value in fit.params.items() if np.isnan(value)}
            return RIGHTLY if lost <= set(problem.model.parameters) else WRONGLY, fit.problem
        v = self.place(problem.point(fit.params))
        root = None if fit.maximum == "boundary" else maxima.covariance(self.loglik, v, np.eye(len(v)) / 30)
        if self.question == "fit":
            return self.fit(fit, v, root)
        return (UNSETTLED, "no covariance") if root is None else getattr(self, self.question)(fit, v, root)

    def fit(self, fit, v, root):
        problem = self.problem
        if fit.maximum == "global":
            starts = [v, 0 * v, *problem.rng.normal(0, 0.7, (2, len(v)))]
            rivals = [climbed(self.loglik, start) for start in starts]
        else:
            rivals = [rival for rival in map(self.peak, (v, 0 * v)) if rival is not None]
        own, top = float(self.loglik(v)), max(float(self.loglik(rival)) for rival in [v, *rivals])
        estimate, wanted = fit.estimate(self.spelling, at=self.setting), float(self.target(v))
        findings = [
            compared("the log-likelihood", fit.loglik, own if own > -np.inf else np.nan, 1e-5),
            compared("the maximum", fit.loglik, max(top, fit.loglik), 1e-4),
            compared(
                "the target", estimate.value, wanted, 1e-6 * (abs(wanted) + (self.wanted[0] == "shannon"))
            ),
        ]
        if root is not None:
            errors = np.hypot.reduce(problem.root @ root, axis=1)
            findings += [
                compared(f"the stderr of {name}", fit.stderr[name], error, 0.01 * error)
                for name, error in zip(problem.names, errors, strict=True)
                if name not in problem.model.parameters
            ]
            fine, rough = (
                np.hypot.reduce(slope(lambda z: self.target(v + z @ root.T), 0 * v, h)) for h in (1e-4, 2e-4)
            )
            findings += [
                compared("its stderr", estimate.stderr, fine, 0.01 * fine + 10 * abs(rough - fine))
            ] * int(np.isfinite(wanted) and fine > 0)
        return worst(*findings)

    def profile(self, fit, v, root):
        estimate, findings = fit.estimate(self.spelling, "profile", at=self.setting), []
        centre, cut = float(self.target(v)), fit.loglik - DROP

        def target(z):
            return self.target(v + z @ root.T)

        def room(z):
            return np.fmax(self.loglik(v + z @ root.T) - cut, -1e3)

        unit = np.hypot.reduce(gradient := slope(target, 0 * v))
        if not (np.isfinite(centre) and unit > 0):
            return compared("the target", estimate.value, centre, 1e-6 * abs(centre))
        for side, end in ((-1, estimate.lower), (1, estimate.upper)):

            def loss(z, side=side):
                return -side * (target(z) - centre) / unit

            limit = {"type": "ineq", "fun": room, "jac": lambda z: slope(room, z)}
            found = minimize(
                loss,
                side * gradient / unit,
                jac=lambda z: slope(loss, z),
                method="SLSQP",
                constraints=limit,
                options={"ftol": 1e-10},
            )
            wanted = float(target(found.x)) if abs(room(found.x)) < 1e-5 else np.nan
            finding = compared("an end", end, wanted, 2e-3 * max(unit, abs(wanted - centre)))
            # The reference follows one branch, so it can show an interval too short but not too long.
            is_further = finding[0] == WRONG and side * (end - wanted) > 0
            findings.append((UNSETTLED, finding[1]) if is_further else finding)
        return worst(*findings)

    def posterior(self, fit, v, root):
        """Under wide normal priors on the unconstrained coefficients, by importance sampling."""
        problem, domains = self.problem, self.problem.model.domains
        if any(domains.get(name, "real") not in ("real", "positive") for name in problem.names):
            return self.fit(fit, v, root)
        spreads = 2 * np.hypot.reduce(problem.root, axis=1)
        prior = {
            name: f"{'lognormal' if domains.get(name) == 'positive' else 'normal'}({middle!r}, {spread!r})"
            for name, middle, spread in zip(
                problem.names, problem.truth.tolist(), spreads.tolist(), strict=True
            )
        }
        estimate = fit.posterior(prior).estimate(self.spelling, at=self.setting)
        law = multivariate_t(v, root @ root.T, df=6, seed=problem.rng)
        for size in (3000, 3000, 12_000):
            points = law.rvs(size)
            logs = np.concatenate([self.loglik(part) for part in np.array_split(points, size // 500)])
            logs -= ((points @ problem.root.T / spreads) ** 2).sum(axis=1) / 2 + law.logpdf(points)
            weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
            shape = np.cov(points.T, aweights=weights + 1e-6 / size)
            law = multivariate_t(weights @ points, shape, df=6, allow_singular=True, seed=problem.rng)
        kept = weights > 1e-9
        values, weights = self.target(points[kept]), weights[kept]
        if 1 / (weights**2).sum() < 1500 or weights[~np.isfinite(values)].sum() > 0:
            return (RIGHTLY if estimate.problem else UNSETTLED), "the importance sample is too poor"
        wanted = weights @ values
        if estimate.problem:  # no sample can show that a mean exists
            return (RIGHTLY if self.wanted[0] == "mean" else WRONGLY), estimate.problem
        error = np.hypot(np.hypot.reduce(weights * (values - wanted)), np.nan_to_num(estimate.error))
        outcome, words = worst(
            compared("the mean", estimate.value, wanted, 4.5 * error + 2e-3 * estimate.stderr),
            compared("the mass below the interval", weights[values < estimate.lower].sum(), 0.025, 0.015),
            compared("the mass above it", weights[values > estimate.upper].sum(), 0.025, 0.015),
        )
        is_warned = outcome == WRONG and "converged" in (estimate.warning or "")
        return WRONGLY if is_warned else outcome, f"{words}; {estimate.warning}"
