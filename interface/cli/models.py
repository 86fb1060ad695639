"""entrofit models"""

import click

from entrofit.cli.terminal import console, print_json


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def models(as_json: bool) -> None:
    """List the bundled families, with their formulas and the matching SciPy call."""
    from entrofit.display.tables import catalogue_table
    from entrofit.parsing.bundled import bundled_module, bundled_names
    from entrofit.parsing.composites import bundled_generators

    modules = [bundled_module("models", name) for name in bundled_names("models")]
    if as_json:
        fields = ("name", "title", "parameters", "support", "formula", "scipy")
        print_json([{field: getattr(module, field.upper()) for field in fields} for module in modules])
    else:
        console().print(catalogue_table(modules))
        console().print(f"\nGenerators, as in cure(weibull): {', '.join(bundled_generators())}")
