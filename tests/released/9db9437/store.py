"""Run under the release 9db9437, this wrote more.pickle, more.json and schemes.checkpoint."""

import json
import pickle
from pathlib import Path

import entrofit as ef
from entrofit.readers import read_groups

HERE = Path(__file__).resolve().parent
TIMES = [3.1, 4.7, 5.2, 8.0, 9.4, 11.9, 13.3, 17.6, 21.0, 28.5]


def results():
    law = ef.model("weibull").at(shape=1.5, scale=10)
    resampled = ef.fit("gamma", ef.Sample.type2(TIMES, 14))
    resampled.estimate(interval="bootstrap", resamples=100)
    chains = ef.posterior("weibull", TIMES, "gamma(1, 0.1)", "mcmc", seed=3, draws=3000)
    report = ef.verify(HERE / "claims.toml")
    return {
        "type1": ef.samplers.type1(law, 8, 12, seed=1),
        "hybrid": ef.samplers.hybrid(law, 8, 5, 12, "last", seed=1),
        "adaptive": ef.samplers.adaptive(law, [1, 1, 1], 4, seed=1),
        "first_failure": ef.samplers.first_failure(law, [1, 0, 1], 2, seed=1),
        "truncated": ef.Sample.intervals([1, 2, 4], [2, 5, 4], [2, 1, 3]).truncated(left=[0, 1, 2]),
        "scheme": ef.Sample.type2(TIMES, 14).scheme,
        "resampled fit": resampled,
        "spacings": ef.fit("lognormal", TIMES, method="mps"),
        "fixed": ef.fit("inverse_weibull", TIMES, fixed={"lam": 9}),
        "on the line": ef.fit("normal", TIMES),
        "own spec": ef.fit(HERE / "spec.toml", TIMES),
        "fitted law": ef.fit("normal", TIMES).distribution,
        "mcmc": chains,
        "diagnostics": chains.diagnostics,
        "lindley": resampled.posterior({"shape": "flat", "scale": "gamma(0, 0)"}, "lindley"),
        "conjugate": ef.posterior("inverse_weibull", TIMES, "jeffreys", "conjugate", fixed={"beta": 2}),
        "estimate": resampled.estimate("mean", "profile"),
        "statistic": resampled.goodness_of_fit(50).anderson_darling,
        "groups": read_groups({"lot": list("aab"), "time": [1, 2, "?"]}, "lot"),
        "report": report,
        "verdict": report.results[1],
    }


def describe(result):
    """What a user can read from a result."""
    return result.to_dict() if hasattr(result, "to_dict") else repr(result)


if __name__ == "__main__":
    found = results()
    (HERE / "more.pickle").write_bytes(pickle.dumps(found))
    described = {name: describe(result) for name, result in found.items()}
    study = ef.simulate(HERE / "schemes.toml", 1, checkpoint=HERE / "schemes.checkpoint")
    (HERE / "more.json").write_text(json.dumps(described | {"study": study.rows}) + "\n")
