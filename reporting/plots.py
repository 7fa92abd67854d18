"""List, draw and save the pictures of a model, a result or a reliability run."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..core.errors import ConvergenceError, ModelError, unknown
from ..core.input.expressions import Expression
from ..core.io.file_names import file_stem
from ..fem.audit.case_audit import audit_case
from ..fem.input.stages import whole_cases
from ..fem.model import Model
from ..fem.results.diagrams import along, even_positions
from ..fem.results.load_path import pushover
from ..fem.results.result import Result
from ..fem.results.units import unit_of
from ..fem.structure.structure import Structure
from ..fem.studies.energy_split import has_berthed
from ..fem.studies.summary import Summary
from ..reliability.base.summary import Reliability
from .pictures import drawings, member_charts, path_charts, reliability_charts, wall_charts
from .pictures.figures import save_figure

Subject = Model | Result | Reliability
Drawn = dict[str, Callable[[], Figure]]
"""The available pictures: for each kind, a function with no arguments that draws its figure."""


def _units(model: Model) -> dict[str, str]:
    """Return the units of a model's outputs, and of each limit state whose unit can be inferred.

    A limit state's margin, such as "0.1 - deflection", takes the unit of an output that is a term
    of it with the factor 1 or -1. It is dimensionless if it uses a dimensionless output.
    """
    units = {name: unit_of(model, name) for name in model.outputs}
    scope = model._parameters.scope({}) | dict.fromkeys(model.outputs, 1.0)
    for name, margin in (
        (k, x) for k, x in model.limit_states.items() if isinstance(x, Expression)
    ):
        for output in (x for x in margin.names if x in model.outputs):
            change = margin.evaluate(scope | {output: 2.0}) - margin.evaluate(scope)
            if units[output] == "-" or np.isclose(abs(change), 1.0):
                units[name] = units[output]
    return units


def _of_run(run: Reliability, model: Model | None) -> Drawn:
    charts, units = reliability_charts, _units(model) if model else {}
    kinds = {
        "influence": (charts.influences(run), partial(charts.chart_influence, run)),
        "convergence": (
            any(x.history for x in run.limit_states.values()),
            partial(charts.chart_convergence, run),
        ),
        "updated": (run.variables, partial(charts.chart_updated, run)),
        "years": (run.years, partial(charts.chart_years, run)),
        "histogram": (run.histograms, partial(charts.chart_histograms, run, units)),
    }
    return {kind: draw for kind, (data, draw) in kinds.items() if data}


def _of_structure(structure: Structure, title: str, member: str | None) -> Drawn:
    if member is not None and member not in structure.members:
        raise ModelError(unknown(f"there is no member {member!r}.", member, structure.members))
    found: Drawn = {"structure": partial(drawings.draw_sections, structure, title, member)}
    if len(structure.members) > 1:
        found["plan"] = partial(drawings.draw_plan, structure, title, member)
    return found


def most_stressed(result: Result) -> str:
    """Return the name of the wall with the greatest stress in a result.

    If the model has no walls, the choice is among its piles, and with no piles among its beams.
    """
    solution = result._solution
    assert solution is not None
    structure = solution.structure
    choices = [*structure.model.walls] or [*structure.model.piles] or [*structure.members]
    return max(
        choices, key=lambda x: along(solution, x, even_positions(structure, x))["stress"].max()
    )


def _envelope(result: Result, member: str) -> Figure:
    summary = Summary(result._response.model, [result])
    greatest = (summary.piles | summary.beams | summary.walls)[member]
    return member_charts.chart_envelope(list(result.stages.values()), member, greatest)


def _pushover(result: Result) -> Figure:
    return path_charts.chart_pushover(pushover(result._response, result._given), result)


def _of_result(result: Result, structure: Structure, member: str | None) -> Drawn:
    found = _of_structure(structure, f"Case {result.case}", member)
    if structure.members:
        member = member or most_stressed(result)
        found["deformed"] = partial(drawings.draw_deformed, result, member)
        found["profile"] = partial(member_charts.chart_profile, result, member)
    if structure.case.berthing or structure.total_load():
        found["curve"] = partial(path_charts.chart_curve, result)
    if has_berthed(result):
        found["berthing"] = partial(path_charts.chart_berthing, result)
    if "curve" in found and structure.case.yielding and result._is_reached:
        found["pushover"] = partial(_pushover, result)
    if member and len(result.stages) > 1:
        found["envelope"] = partial(_envelope, result, member)
    if walls := structure.model.walls:
        stages = [x for x in result.stages.values() if x._is_reached][-6:]
        wall = member if member in walls else next(iter(walls))
        found["pressures"] = partial(wall_charts.chart_pressures, stages, str(wall))
    return found


def pictures(subject: Subject, *, member: str | None = None, model: Model | None = None) -> Drawn:
    """Return the pictures of a model, result or reliability run, as a drawing function by kind.

    Each function takes no arguments and returns a figure. `member` chooses the member to show. For
    a reliability run, `model` supplies the units.
    """
    if isinstance(subject, Reliability):
        return _of_run(subject, model)
    if isinstance(subject, Model):
        structure = audit_case(subject, next(iter(whole_cases(subject)), None), {})[0]
        return _of_structure(structure, subject.title, member) if subject.nodes else {}
    return _of_result(subject, subject._solution.structure, member) if subject._solution else {}


def plot(subject: Subject, kind: str | None = None, *, member: str | None = None) -> Figure:
    """Draw one picture of a model, a result or a reliability run as a Matplotlib figure.

    The default `kind` is the first that the subject has. A model has `structure` and `plan`. A
    result also has `deformed`, `profile` (of a `member`) and `curve`; and where they apply,
    `berthing`, `pushover`, `envelope` and `pressures`. A reliability run has `influence`,
    `convergence` and, where they apply, `histogram`, `updated` and `years`.
    """
    found = pictures(subject, member=member)
    kind = kind or next(iter(found), "")
    if kind not in found:
        raise ModelError(unknown(f"this has no picture {kind!r}.", kind, found))
    return found[kind]()


def save_pictures(subject: Subject, folder: Path, stem: str | None, model: Model) -> None:
    """Write every picture of a model, result or reliability run to a folder, as STEM.KIND.png."""
    for kind, draw in pictures(subject, model=model).items():
        with suppress(ConvergenceError):  # A pushover may fail although the case converged.
            save_figure(draw(), folder / f"{file_stem(stem, model.cases)}.{kind}.png")
