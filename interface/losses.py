"""Typed constructors for losses. Each gives the spelling that the CLI and TOML also take.

H is the target, and d the decision.

>>> balanced(linex(0.5), 0.2)
'balanced(linex(0.5), 0.2)'
"""

from entrofit.parsing.spelling import spell

__all__ = [
    "balanced",
    "degroot",
    "entropy",
    "general_entropy",
    "linex",
    "nlinex",
    "nlinex_exact",
    "precautionary",
    "scaled_squared",
    "squared",
    "symmetric_entropy",
]


def squared() -> str:
    """Name the loss (d - H)^2, under which the estimate is the posterior mean.

    Returns
    -------
    str
        The loss's spelling.
    """
    return "squared"


def linex(c: float) -> str:
    """Name the LINEX loss, exp(c(d - H)) - c(d - H) - 1.

    Parameters
    ----------
    c : float
        The asymmetry. A positive one makes overestimates dearer.

    Returns
    -------
    str
        The loss's spelling.
    """
    return spell("linex", [c])


def nlinex(c: float) -> str:
    """Name LINEX plus c(d - H)^2, with the literature's rule, which only approximates the minimiser.

    Parameters
    ----------
    c : float
        The constant of both parts, which is not zero.

    Returns
    -------
    str
        The loss's spelling.
    """
    return spell("nlinex", [c])


def nlinex_exact(c: float) -> str:
    """Name LINEX plus c(d - H)^2, with its true minimiser as the rule.

    Parameters
    ----------
    c : float
        A positive constant, in both parts.

    Returns
    -------
    str
        The loss's spelling.
    """
    return spell("nlinex_exact", [c])


def general_entropy(q: float) -> str:
    """Name the general entropy loss, (d/H)^q - q log(d/H) - 1.

    Parameters
    ----------
    q : float
        The asymmetry. A positive one makes overestimates dearer.

    Returns
    -------
    str
        The loss's spelling.
    """
    return spell("general_entropy", [q])


def entropy() -> str:
    """Name the entropy loss, which is the general one with q = 1.

    Returns
    -------
    str
        The loss's spelling.
    """
    return "entropy"


def symmetric_entropy() -> str:
    """Name the symmetric entropy loss, d/H + H/d - 2.

    Returns
    -------
    str
        The loss's spelling.
    """
    return "symmetric_entropy"


def scaled_squared(k: float) -> str:
    """Name the scaled squared loss, (d - H)^2 / H^k.

    Parameters
    ----------
    k : float
        The power of the target.

    Returns
    -------
    str
        The loss's spelling.
    """
    return spell("scaled_squared", [k])


def precautionary() -> str:
    """Name the precautionary loss, (d - H)^2 / d.

    Returns
    -------
    str
        The loss's spelling.
    """
    return "precautionary"


def degroot() -> str:
    """Name DeGroot's loss, ((H - d) / d)^2.

    Returns
    -------
    str
        The loss's spelling.
    """
    return "degroot"


def balanced(loss: str, w: float) -> str:
    """Name a balanced loss, w L(d, MLE) + (1 - w) L(d, H).

    Parameters
    ----------
    loss : str
        The loss L.
    w : float
        The weight on the maximum-likelihood estimate, from 0 to 1.

    Returns
    -------
    str
        The loss's spelling.
    """
    return spell("balanced", [loss, w])
