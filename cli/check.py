"""The command `jettyfem check`, which looks for mistakes in a model file without solving it."""

from ..core.errors import ModelError
from .options import ModelPath, Settings, parameter_values
from .terminal import say, warn


def check(path: ModelPath, settings: Settings = None) -> None:
    """Look for errors and likely mistakes in a model, without solving it."""
    from ..fem.model import load
    from .diagnosis import all_errors

    given: dict[str, float] = {}
    try:
        model = load(path)
        given = parameter_values(model, settings)
        warnings, defaults = model._audit(given)
    except ModelError as error:
        raise all_errors(path, given, error) from None
    warn(warnings, defaults, every=True)
    counts = ", ".join(f"{name} {len(x)}" for name, x in model if isinstance(x, dict) and x)
    say(f"{path}: no errors, {len(warnings)} warning(s). It has {counts or 'nothing in it'}.")
