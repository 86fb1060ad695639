"""Numbers in, numbers out. Nothing here knows a family's name, parses text or opens a file.

Each package imports only from those before it: numerics, kernels, families, samples, models, targets,
estimation, bayes. docs/architecture.md follows one sample through them.
"""
