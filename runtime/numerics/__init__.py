"""Special functions, linear algebra, quadrature and roots. The names here are those that kernels call.

Users keep generated modules that import these names, so none may be removed or change its meaning.
"""

from entrofit.runtime.numerics.elementary import clamp, exp, expm1, log, log1p, sqrt
from entrofit.runtime.numerics.gamma import (
    log_gamma,
    log_gamma_jet,
    log_lower_gamma,
    log_upper_gamma,
    polygamma,
    stirling_remainder,
)
from entrofit.runtime.numerics.intrinsics import accumulate, select
from entrofit.runtime.numerics.logspace import expit, log_expm1, log_gumbel_cdf, softplus
from entrofit.runtime.numerics.normal import erf, erfc, inverse_mills, log_half_normal_cdf, log_normal_cdf

__all__ = [
    "accumulate",
    "clamp",
    "erf",
    "erfc",
    "exp",
    "expit",
    "expm1",
    "inverse_mills",
    "log",
    "log1p",
    "log_expm1",
    "log_gamma",
    "log_gamma_jet",
    "log_gumbel_cdf",
    "log_half_normal_cdf",
    "log_lower_gamma",
    "log_normal_cdf",
    "log_upper_gamma",
    "polygamma",
    "select",
    "softplus",
    "sqrt",
    "stirling_remainder",
]
