"""What the commands share: their consoles, their notices and their NAME=VALUE options."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from entrofit.display.exports import json_text
from entrofit.runtime.errors import EntrofitError

if TYPE_CHECKING:
    from rich.console import Console

    from entrofit.results import Result


def console(stderr: bool = False) -> "Console":
    """Markup is off, so that a user's text stays text. A pipe gets whole rows however wide they are."""
    from rich.console import Console

    screen = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = 200
    return screen


def show(result: "Result") -> None:
    console().print(result)


def print_json(value: object) -> None:
    click.echo(json_text(value))


def assignments(option: str, texts: Iterable[str], example: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise EntrofitError(f"{option} takes NAME=VALUE, as in {option} {example}, not {text!r}.")
        if name in values:
            raise EntrofitError(f"{option} gives {name} twice. Keep one.")
        values[name] = value
    return values


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar with the time left, on standard error if that is a terminal. Call it with done and total."""
    from rich.progress import Progress

    screen = console(stderr=True)
    with Progress(console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A progress bar replaces sys.stderr to keep text above itself, and click.echo would bypass that.
        print(record.getMessage(), file=sys.stderr, flush=True)


@contextmanager
def notices() -> Iterator[None]:
    """Says on standard error when a spec is derived or kernels are compiled, as both take a while."""
    from numba.core import event

    log, handler = logging.getLogger("entrofit"), _Notices()

    class FirstCompilation(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                log.info("Compiling kernels for this processor. Later runs reuse them.")

        def on_end(self, _: Any) -> None:
            pass

    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with event.install_listener("numba:compile", FirstCompilation()):
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
