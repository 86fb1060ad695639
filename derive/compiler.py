"""From the text of a spec to the text of its module: read, check, derive, print."""

from collections.abc import Callable

from .codegen.loss_source import loss_context
from .codegen.model_module import model_context
from .codegen.prior_kernels import joint_prior_kernels, prior_kernels
from .codegen.render import render
from .codegen.target_kernels import target_context
from .specs.composite import read_family
from .specs.joint_prior import read_joint_prior
from .specs.loss import read_loss
from .specs.prior import read_prior
from .specs.target import read_target
from .symbolic.bayes_rule import derive_rule
from .symbolic.derivation import derive_model
from .symbolic.validity import check_model


def model_source(text: str) -> str:
    spec = read_family(text)
    check_model(spec)
    derivation = derive_model(spec)
    return render("model", text=text, **vars(derivation), **model_context(derivation))


def loss_source(text: str) -> str:
    rule = derive_rule(read_loss(text))
    return render("loss", text=text, spec=rule.spec, **loss_context(rule))


def prior_source(text: str) -> str:
    spec = read_prior(text)
    return render("prior", spec=spec, kernels=prior_kernels(spec))


def target_source(text: str) -> str:
    spec = read_target(text)
    return render("target", text=text, spec=spec, **target_context(spec))


def joint_prior_source(text: str) -> str:
    return render("joint_prior", text=text, kernels=joint_prior_kernels(read_joint_prior(text)))


COMPILERS: dict[str, Callable[[str], str]] = {
    "models": model_source,
    "losses": loss_source,
    "priors": prior_source,
    "joint_priors": joint_prior_source,
    "targets": target_source,
}
