"""The format of generated modules. docs/architecture.md says what it promises."""

MODULE_FORMAT = 1

# Users keep generated modules, so kernels keep their names there. These are the ones that do not say what
# they compute, under names that do.
LOG_CUMULATIVE_HAZARD = "level"
RENYI_CONVERGES = "margin"
LOG_INTEGRAND = "tilt"
INTEGRAND_SUMS = "tilted"

# The prefixes of the kernels of the laws that go with a family's own: that of the units which ever fail,
# that of one cause, and a law on its support's own line, where the support moves.
FAILURES, CAUSE, STANDARD = "failures_", "cause{}_", "standard_"

# The prefix of the kernels that take parameters for each row, and how many rows their arrays have room for.
EACH, EACH_ROWS = "each_", 256
