"""The `glueball` command: its subcommands, and the one place where errors become messages."""

import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

from glueball._cli.bench import bench
from glueball._cli.examples import examples
from glueball._cli.export import export
from glueball._cli.fit import fit
from glueball._cli.gauge import convert, info
from glueball._cli.machine import served_as_worker
from glueball._cli.plan import plan
from glueball._cli.report import report
from glueball._cli.run import run
from glueball._cli.startup import start_quickly
from glueball._cli.streams import guard_streams
from glueball._display.terminal import say
from glueball._errors import GlueballError
from glueball._version import __version__

app = typer.Typer(
    help="Glueball energies from symmetry-projected partition functions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
gauge = typer.Typer(help="Inspect and convert gauge configuration files.", no_args_is_help=True)


def _add(group: typer.Typer, *commands: Callable[..., None]) -> None:
    """A list of commands cuts short the summaries that it makes itself, and wraps those that it is given."""
    for command in commands:
        group.command(short_help=command.__doc__)(command)


_add(app, run, report, fit, export, plan, bench, examples)
_add(gauge, info, convert)
app.add_typer(gauge, name="gauge", short_help=gauge.info.help)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"glueball {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit."),
    ] = False,
) -> None:
    pass


def main() -> None:
    start_quickly()
    guard_streams()
    try:
        if not served_as_worker(sys.argv[1:]):
            app(prog_name="glueball")
    except GlueballError as error:
        _fail(str(error))
    except MemoryError:
        _fail("out of memory; try fewer workers or a smaller lattice")


def _fail(cause: str) -> NoReturn:
    say(f"error: {cause}", stderr=True)
    sys.exit(1)
