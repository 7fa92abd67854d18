"""Model files and short scripts, which `jettyfem example` writes out.

The scripts use public names only. This file imports nothing of jettyfem.
"""

import ast
import tomllib
from pathlib import Path

FOLDER = Path(__file__).parent


def names() -> list[str]:
    """The examples: each is a model file, a script, or both under one name."""
    return sorted({path.stem for path in FOLDER.glob("[a-z]*") if path.suffix in (".toml", ".py")})


def files_of(name: str) -> list[Path]:
    """The files of one example: its soundings, its models, and its script."""
    script = FOLDER / f"{name}.py"
    text = script.read_text("utf-8") if script.exists() else ""
    models = [x for x in sorted(FOLDER.glob("*.toml")) if x.stem == name or f'"{x.name}"' in text]
    named = "".join(x.read_text("utf-8") for x in models)
    soundings = [x for x in sorted(FOLDER.glob("*.csv")) if f'"{x.name}"' in named]
    return [*soundings, *models, *[script] * bool(text)]


def title_of(name: str) -> str:
    """What an example is, in a line."""
    if (model := FOLDER / f"{name}.toml").exists():
        return str(tomllib.loads(model.read_text("utf-8"))["title"])
    return str(
        ast.get_docstring(ast.parse((FOLDER / f"{name}.py").read_text("utf-8")))
    ).splitlines()[0]
