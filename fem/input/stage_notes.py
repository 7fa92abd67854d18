"""Warnings about parameters that a case overrides, and limit states that no case checks."""

from collections.abc import Collection, Iterator

from ...core.input.schema import expressions_in
from ...core.notices import Concern, Notice
from ...reliability.variables.parameters import Parameters
from .stages import chain, judged_by, settings, whole_cases
from .tables import Tables


def overridden(model: Tables, case: str | None, given: Collection[str]) -> Iterator[Notice]:
    """Yield a warning for each parameter in `given` whose value the case replaces by its own."""
    for name, value in settings(model, case).items():
        if name in given and name not in getattr(value, "names", ()):
            yield Notice(
                f"cases.{case} sets {name} itself, so the value given for it does not act there.",
                Concern.IGNORED_INPUT,
                f"cases.{case}.parameters",
            )


def without_scatter(model: Tables, case: str | None, parameters: Parameters) -> Iterator[Notice]:
    """Yield a warning for each random parameter whose scatter has no effect on a case.

    That is so if the case and all stages before it override the parameter without reading it.
    """
    stages = chain(model, case) if case else []
    found = expressions_in({x: settings(model, x) for x in stages})
    read = parameters.behind(name for _, x in found for name in x.names)
    for name in parameters.random:
        if stages and name not in read and all(name in settings(model, x) for x in stages):
            yield Notice(
                f"cases.{case} sets {name} itself, so its scatter is left out. Set it from a "
                "random parameter.",
                Concern.REMARK,
                f"cases.{case}.parameters",
            )


def crossed_settings(model: Tables, parameters: Parameters) -> Iterator[Notice]:
    """Yield a warning where one of a case's `parameters` reads another that the case also sets.

    The expression then gets the model's value, and not the case's.
    """
    for case in model.cases:
        own = settings(model, case)
        for name, value in own.items():
            for other in sorted(parameters.behind(getattr(value, "names", ())) & own.keys()):
                if other != name:
                    yield Notice(
                        f"cases.{case}.parameters.{name} reads the model's own {other}, and not "
                        "the one that this case sets. Write that value in its place.",
                        Concern.DOUBTFUL_INPUT,
                        f"cases.{case}.parameters.{name}",
                    )


def never_judged(model: Tables) -> Iterator[Notice]:
    """Yield a warning for each limit state that is checked in none of the default cases."""
    judged = {name for case in whole_cases(model) for name in judged_by(model, case)}
    for name in (x for x in model.limit_states if model.cases and x not in judged):
        yield Notice(
            f"limit_states.{name} is never checked. List it in the `limit_states` of a case.",
            Concern.UNCHECKED,
            f"limit_states.{name}",
        )
