"""`glueball examples`: the example files, for users who have no checkout."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from glueball._errors import GlueballError

_PACKAGE = Path(__file__).resolve().parents[1]


def examples(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("examples"),
) -> None:
    """Copy the example run files and the Slurm script. Files that exist are kept."""
    # A wheel carries them inside the package; a checkout has them at its top.
    source = next(path for path in (_PACKAGE / "examples", _PACKAGE.parents[1] / "examples") if path.is_dir())
    for path in sorted(path for path in source.rglob("*") if path.suffix in (".toml", ".sh", ".py")):
        target = folder / path.relative_to(source)
        if target.exists():
            print(f"kept {target}")
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        except OSError as error:
            raise GlueballError(f"cannot write {target}: {error.strerror}") from None
        print(f"wrote {target}")
