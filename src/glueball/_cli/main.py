"""The `glueball` command: its subcommands, and the one place where errors become messages."""

import sys
from typing import Annotated, NoReturn

import typer

from glueball._cli import gauge
from glueball._cli.bench import bench
from glueball._cli.examples import examples
from glueball._cli.export import export
from glueball._cli.fit import fit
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
app.command()(run)
app.command()(report)
app.command()(fit)
app.command()(export)
app.command()(plan)
app.command()(bench)
app.command()(examples)
app.add_typer(gauge.app, name="gauge")


def _keep_summaries_whole(group: typer.Typer) -> None:
    """A list of commands cuts short the summaries that it makes itself, and wraps those that it is given."""
    for command in group.registered_commands:
        command.short_help = (command.help or command.callback.__doc__ or "").partition("\n\n")[0]
    for member in group.registered_groups:
        assert member.typer_instance is not None
        member.short_help = member.typer_instance.info.help
        _keep_summaries_whole(member.typer_instance)


_keep_summaries_whole(app)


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
