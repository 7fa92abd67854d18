"""The command `jettyfem example`, which lists the bundled examples or writes one out."""

from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import ModelError, suggestion
from ..core.io.files import write_text
from ..examples import files_of, names, title_of
from .terminal import say, show_table


def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to see the list.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(),
) -> None:
    """Write the files of a bundled example to a folder, or list the examples if none is named."""
    if name is None:
        show_table(("Example", "What it is"), ((x, title_of(x)) for x in names()))
        return
    name = name.removesuffix(".toml")
    if name not in names():
        raise ModelError(f"there is no example {name!r}. {suggestion(name, names())}")
    texts = {out / source.name: source.read_text("utf-8") for source in files_of(name)}
    for target, text in texts.items():
        if target.exists() and (not target.is_file() or target.read_bytes() != text.encode()):
            raise ModelError(f"{target} exists, and is left as it is. Move it, or use --out DIR.")
    for target, text in texts.items():
        write_text(target, text)
        runner = "jettyfem run" if target.suffix == ".toml" else "python"
        say(f"Wrote {target}. Try: {runner} {target}")
