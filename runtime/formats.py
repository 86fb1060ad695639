"""The format of generated modules. docs/architecture.md says what it promises."""

MODULE_FORMAT = 1

# Users keep generated modules, so kernels keep their names there. These are the ones that do not say what
# they compute, under names that do.
LOG_CUMULATIVE_HAZARD = "level"
RENYI_CONVERGES = "margin"
LOG_INTEGRAND = "tilt"
INTEGRAND_SUMS = "tilted"
