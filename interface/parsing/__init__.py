"""From text to the runtime's families, parameters, targets, priors, losses and schemes."""
