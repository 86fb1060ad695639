"""A study's replicate in float64 JAX: draw from the inverse Weibull, fit it, and expand the entropy."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)

# From the moment estimate, the profile's Newton steps reach 1e-9 in this many.
_STEPS = 5


def _loglik(theta: Any, logs: Any) -> Any:
    beta, lam = theta
    return len(logs) * jnp.log(beta * lam) - (beta + 1) * logs.sum() - lam * jnp.exp(-beta * logs).sum()


def _entropy(theta: Any) -> Any:
    beta, lam = theta
    return 1 + np.euler_gamma * (1 + 1 / beta) + jnp.log(lam) / beta - jnp.log(beta)


def lindley_entropy(logs: Any) -> Any:
    """Under the prior 1/(beta lam)."""

    def profile(beta: Any) -> Any:
        return jnp.log(beta) - beta * logs.mean() - jnp.log(jnp.exp(-beta * logs).mean())

    def step(_: int, beta: Any) -> Any:
        slope, curvature = jax.jvp(jax.jacfwd(profile), (beta,), (1.0,))
        return beta - slope / curvature

    beta = jax.lax.fori_loop(0, _STEPS, step, jnp.pi / jnp.sqrt(6 * logs.var()))
    theta = jnp.array([beta, 1 / jnp.exp(-beta * logs).mean()])
    hessian = jax.jacfwd(jax.jacfwd(_loglik))
    (a, b), (_, d) = -hessian(theta, logs)
    sigma, third = jnp.array([[d, -b], [-b, a]]) / (a * d - b * b), jax.jacfwd(hessian)(theta, logs)
    pull = (third * sigma[:, :, None]).sum(axis=(0, 1)) / 2 - 1 / theta
    drift = (jax.grad(_entropy)(theta)[:, None] * sigma * pull).sum()
    return _entropy(theta) + drift + (jax.hessian(_entropy)(theta) * sigma).sum() / 2


def study(n: int, batch: int, batches: int) -> Callable[[], float]:
    """Gives the mean estimate at beta = 2 and lam = 1."""

    @jax.jit
    def run(key: Any) -> Any:
        logs = -jnp.log(jax.random.exponential(key, (batch, n))) / 2
        return jax.vmap(lindley_entropy)(logs).mean()

    keys = list(jax.random.split(jax.random.key(0), batches))
    run(keys[0])
    return lambda: float(np.mean([run(key) for key in keys]))
