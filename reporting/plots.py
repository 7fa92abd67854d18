"""Which pictures there are of a model, a result or a reliability run."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from ..core.errors import ModelError, unknown
from ..core.io.file_names import file_stem
from ..fem.audit.case_audit import audit_case
from ..fem.input.stages import whole_cases
from ..fem.model import Model
from ..fem.results.result import Result
from ..reliability.base.summary import Reliability
from . import charts, drawings
from .figures import save_figure

Subject = Model | Result | Reliability


def pictures(
    subject: Subject, *, member: str | None = None, model: Model | None = None
) -> dict[str, Callable[[], Figure]]:
    """What draws each kind of picture that a subject has. The `model` of a run gives its units."""
    if isinstance(subject, Model):
        structure = audit_case(subject, next(iter(whole_cases(subject)), None), {})[0]
        return (
            {"structure": partial(drawings.draw_structure, structure, subject.title)}
            if subject.nodes
            else {}
        )
    if isinstance(subject, Reliability):
        units = {name: output.unit for name, output in model.outputs.items()} if model else {}
        kinds = {
            "influence": (charts.influences(subject), partial(charts.chart_influence, subject)),
            "convergence": (
                any(x.history for x in subject.limit_states.values()),
                partial(charts.chart_convergence, subject),
            ),
            "histogram": (subject.histograms, partial(charts.chart_histograms, subject, units)),
        }
        return {kind: draw for kind, (there, draw) in kinds.items() if there}
    if subject._solution is None:
        return {}
    structure = subject._solution.structure
    found: dict[str, Callable[[], Figure]] = {
        "structure": partial(drawings.draw_structure, structure, f"Case {subject.case}")
    }
    if member is not None and member not in structure.members:
        raise ModelError(unknown(f"there is no member {member!r}.", member, structure.members))
    if structure.members:
        choices = [*structure.model.walls] or [*structure.model.piles] or [*structure.members]
        member = member or max(choices, key=lambda name: subject.members[name]["stress"].max())
        found["deformed"] = partial(drawings.draw_deformed, subject, structure)
        found["profile"] = partial(charts.chart_profile, subject, structure, member)
    if structure.case.berthing or structure.total_load():
        found["curve"] = partial(charts.chart_curve, subject)
    return found


def plot(subject: Subject, kind: str | None = None, *, member: str | None = None) -> Figure:
    """A matplotlib figure, by default of the first kind that the subject has.

    A model has `structure`. A result also has `deformed`, `profile` (of a `member`) and `curve`. A
    reliability run has `influence`, `convergence` and, after plain sampling, `histogram`.
    """
    found = pictures(subject, member=member)
    kind = kind or next(iter(found), "")
    if kind not in found:
        raise ModelError(unknown(f"this has no picture {kind!r}.", kind, found))
    return found[kind]()


def save_pictures(subject: Subject, folder: Path, stem: str | None, model: Model) -> None:
    """Write STEM.KIND.png for every kind."""
    for kind, draw in pictures(subject, model=model).items():
        save_figure(draw(), folder / f"{file_stem(stem, model.cases)}.{kind}.png")
