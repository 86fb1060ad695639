"""Finds parameters that no data could tell apart."""

import numpy as np

from entrofit.runtime.families.edges import end_places
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.parameters import Parameters

_LEVELS = np.linspace(-4, 1.5, 40)


@np.errstate(all="ignore")
def redundant(family: Family, parameters: Parameters) -> list[str]:
    """Those that can change together and leave the law as it is, at each of a few points."""
    free, found = parameters.free, set(range(len(parameters)))
    for seed in range(3):
        u = parameters.unconstrained(parameters.fixed)
        u[0, free] = np.random.default_rng(seed).uniform(-1, 1, len(free))
        law = Laws(family, u)
        ts, laws = (
            law.failures.at_log_hazard(_LEVELS),
            Laws(family, u.repeat(len(_LEVELS), axis=0), derivatives=2),
        )
        rows = [
            laws.of(each).jet("exact", t=ts).gradient for each in (family.causes or {"": family}).values()
        ]
        scores = np.vstack(rows + ([end_places(law)[1][0]] if family.standard else []))[:, free]
        if not np.isfinite(scores).all() or not len(free):
            return []
        _, sizes, axes = np.linalg.svd(scores, full_matrices=False)
        found &= set(free[(abs(axes[sizes < 1e-10 * sizes[0]]) > 1e-5).any(axis=0)])
    return [parameters.names[i] for i in sorted(found)]
