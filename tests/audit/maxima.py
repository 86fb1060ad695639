"""The highest point of a log-likelihood, by SciPy's simplex search from many starts."""

import numpy as np
from scipy.optimize import minimize


def simplex(loglik, start, size=0.5, tolerance=1e-5):
    corners = start + np.vstack([np.zeros(len(start)), size * np.eye(len(start))])
    options = {"initial_simplex": corners, "fatol": tolerance, "xatol": np.inf, "maxfev": 120 * len(start)}
    return minimize(lambda u: min(-float(loglik(u)), 1e300), start, method="Nelder-Mead", options=options).x


def polished(loglik, u, rounds=4):
    """It restarts, since a simplex can collapse before it arrives."""
    for _ in range(rounds if len(u) else 0):
        before, u = loglik(u), simplex(loglik, u, 0.1, 1e-11)
        if not loglik(u) - before > 1e-9:
            break
    return u


def highest(loglik, starts, rng):
    scattered = starts[0] + rng.normal(0, 2, (2 * len(starts[0]), len(starts[0])))
    return polished(loglik, max((simplex(loglik, start) for start in (*starts, *scattered)), key=loglik))


def profiles(loglik, u):
    """Each coordinate's profile is followed outwards. It gives the distance and the height at each step."""
    top = loglik(u)
    for axis, side in np.ndindex(len(u), 2):
        last, slope, place = np.delete(u, axis), 0.0, u[axis]
        for step in (0.5, 0.5, 1, 1, 2, 3, 4, 6):
            place += (2 * side - 1) * step

            def held(rest, axis=axis, place=place):
                return loglik(np.insert(rest, axis, place))

            found = polished(held, max(last, last + step * slope, key=held), 2)
            yield abs(place - u[axis]), held(found)
            if held(found) < top - 8:
                break
            last, slope = found, (found - last) / step


def has_a_higher_edge(loglik, u):
    """Whether some profile comes back to within 1e-6 of u's height."""
    top = loglik(u)
    return any(height > top - 1e-6 for _, height in profiles(loglik, u))


def has_no_end(loglik, u, cut):
    """Whether some profile is still above the cut beyond a grid's reach."""
    return any(distance > 15 and height > cut for distance, height in profiles(loglik, u))


def furthest(loglik, target, u, cut):
    """The greatest value of a target that a climb from u finds while the likelihood stays above `cut`."""
    room, size = {"type": "ineq", "fun": lambda v: float(loglik(v)) - cut}, abs(float(target(u))) or 1.0
    v = minimize(lambda v: -float(target(v)) / size, u, method="SLSQP", constraints=room, tol=1e-12).x
    return float(target(v)) if loglik(v) > cut - 1e-6 else -np.inf


def covariance(loglik, u, root):
    """A root of it, by central differences along the columns of ever better guesses."""
    for _ in range(4):
        step = 0.003 / np.clip(abs(root).max(), 1, 20)
        steps = step * root.T
        corners = [loglik(u + a * steps[:, None] + b * steps) * a * b for a in (-1, 1) for b in (-1, 1)]
        curvatures, axes = np.linalg.eigh(np.nan_to_num(-sum(corners) / (2 * step) ** 2, posinf=0, neginf=0))
        root = root @ axes / np.sqrt(np.maximum(abs(curvatures), 1e-4))
    return root if abs(curvatures - 1).max() < 1e-3 else None


def interior(loglik, start):
    """The maximum uphill of a point, or None if the climb ends on a wall, a ridge or a spike."""
    u = polished(loglik, start, 12)
    root = covariance(loglik, u, np.eye(len(u)) / 30)
    if root is None or abs(u - start).max() > 6 or abs(root).max() > 30:
        return None
    steps = 0.01 * root.T
    return u if abs(loglik(u + steps) - loglik(u - steps)).max() < 1e-5 else None
