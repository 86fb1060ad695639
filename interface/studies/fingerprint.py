"""The hash by which a checkpoint knows its study.

Every field is written out, since what is hashed belongs to the checkpoints' format. A new setting may enter
only where it differs from its default, or every stored checkpoint would be refused.
"""

import hashlib
import json

from entrofit.studies.study import Estimator, Study


def fingerprint(study: Study) -> str:
    experiments = [design.experiment for design in study.designs]
    content = [
        study.model.spec,
        study.truths,
        [(experiment.scheme.name, experiment.scheme.identity(experiment.n)) for experiment in experiments],
        [_identity(estimator) for estimator in study.estimators],
        study.replicates,
        study.seed,
        study.files,
    ]
    if study.covariates:
        strata = [
            [(s.setting, s.experiment.scheme.identity(s.experiment.n)) for s in d.strata]
            for d in study.designs
        ]
        content.append([study.covariates, study.at, study.versus, strata])
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def _identity(estimator: Estimator) -> dict[str, object]:
    return {
        "name": estimator.name,
        "method": estimator.method,
        "targets": estimator.targets,
        "interval": estimator.interval,
        "level": estimator.level,
        "prior": estimator.prior,
        "loss": estimator.loss,
        "fixed": estimator.fixed,
        "options": estimator.options,
    }
