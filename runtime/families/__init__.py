"""A family of distributions, and the quantities that its kernels give."""
