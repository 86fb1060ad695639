"""From a specification to the source of its kernels. Only this package uses SymPy and Jinja."""
