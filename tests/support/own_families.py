"""Specs as users write them: one for each route through the derivation that no bundled family takes."""


def spec(name, parameters, support=None, **fields):
    """`parameters` is like "a p:unit": each is positive unless it says otherwise."""
    lines = [f'name = "{name}"', *(f'{field} = "{text}"' for field, text in fields.items())]
    lines += [f"support = {support}"] if support else []
    declared = ([*word.split(":"), "positive"] for word in parameters.split())
    return "\n".join([*lines, "[parameters]", *(f'{p[0]} = "{p[1]}"' for p in declared), ""])


# name: (spec, closed forms that only the oracle is told)
OWN_FAMILIES = {
    "marshall_olkin": (
        spec("marshall_olkin", "gamma lambda", cdf="(1 - exp(-lambda*x)) / (1 - (1 - gamma)*exp(-lambda*x))"),
        {},
    ),
    "transmuted": (
        spec("transmuted", "p:unit S", cdf="(1 + p)*(1 - exp(-x/S)) - p*(1 - exp(-x/S))^2"),
        {},
    ),
    "weibull_by_hazard": (
        spec("weibull_by_hazard", "E I", hazard="E*I*x^(I - 1)"),
        {"cumulative_hazard": "E*x^I"},
    ),
    "open_hazard": (
        spec("open_hazard", "a b", hazard="a*sqrt(1 + (b*x)^2)"),
        {"cumulative_hazard": "a*(x*sqrt(1 + (b*x)^2) + ln(b*x + sqrt(1 + (b*x)^2))/b)/2"},
    ),
    "beta_by_pdf": (
        spec("beta_by_pdf", "a b", "[0, 1]", pdf="x^(a-1) * (1-x)^(b-1) / beta(a, b)", scipy="beta(a, b)"),
        {"cdf": "beta_p(a, b, x)"},
    ),
    "cauchy": (
        spec("cauchy", "m:real s", "[-inf, inf]", cdf="1/2 + atan((x - m)/s)/pi", scipy="cauchy(m, s)"),
        {},
    ),
    "shifted": (spec("shifted", "a b", "[1, inf]", cumulative_hazard="a*ln(x)^(1 + b)"), {}),
}
