"""The `glueball` command: its subcommands, and the one place where errors become messages."""

import sys

import typer

from glueball._cli import gauge
from glueball._cli.bench import bench
from glueball._cli.examples import examples
from glueball._cli.export import export
from glueball._cli.fit import fit
from glueball._cli.plan import plan
from glueball._cli.report import report
from glueball._cli.run import run
from glueball._errors import GlueballError
from glueball._execution.executor import serve_if_worker

app = typer.Typer(
    help="Glueball energies from symmetry-projected partition functions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run)
app.command()(report)
app.command()(fit)
app.command()(export)
app.command()(plan)
app.command()(bench)
app.command()(examples)
app.add_typer(gauge.app, name="gauge")


def main() -> None:
    try:
        if not serve_if_worker():
            app(prog_name="glueball")
    except GlueballError as error:
        sys.exit(f"error: {error}")
    except MemoryError:
        sys.exit("error: out of memory; try fewer workers or a smaller lattice")
