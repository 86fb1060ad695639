"""A family of distributions, a batch of its laws, and drawing from one."""
