"""The model: what a user loads, builds, saves and solves."""

import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ConvergenceError, ModelError
from ..core.io.html import table, tag
from ..core.notices import Concern, Notice, remarks
from .analysis.answers import issue_warnings
from .analysis.response import Response, response_of
from .audit.case_audit import audit_model, cases_to_solve, sole_case
from .audit.unrestrained import refuse_unrestrained, unrestrained
from .input.definition import Definition, ModelCache
from .input.stages import whole_cases
from .input.toml_file import read_tables, write_tables
from .mesh.mesh_limit import require_meshes_within_limit
from .results.load_path import pushover
from .results.result import Result, solve
from .studies.envelopes import envelope, swept
from .studies.group_response import GroupResponse
from .studies.pile_study import PileStudy
from .studies.section_study import SectionStudy
from .studies.summary import Summary
from .studies.wall_embedment import wall_embedment
from .studies.worst_places import with_worst_places

if TYPE_CHECKING:
    from ..reliability.problem import Problem


_GROUPS = ModelCache[str, GroupResponse]()


class Model(Definition):
    """A structure with its soil, cases, outputs and limit states. It is immutable."""

    def __init__(self, /, **tables: Any) -> None:
        super().__init__(**tables)  # Lets type checkers accept dicts for the tables.

    def _repr_html_(self) -> str:
        rows = (
            (key, len(x), ", ".join(islice(x, 12))) for key, x in self if isinstance(x, dict) and x
        )
        return tag("b", self.title or "Model") + table(("Table", "Entries", "First names"), rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and vars(self) == vars(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, ({key: getattr(self, key) for key in self.model_fields_set}, self._source)

    def __deepcopy__(self, memo: Any = None) -> Self:
        return self

    def response(self, case: str | None = None) -> Response | GroupResponse:
        """Return the function from parameter values to the outputs of a case or a group of cases.

        It is set up on first use and then cached.
        """
        if not isinstance(case, str) or case not in self.groups:
            return response_of(self, sole_case(self, case))
        with self._naming_the_file():
            return _GROUPS.get(self, case, lambda: GroupResponse(self, case))

    def solve(
        self, case: str | None = None, *, parameters: Mapping[str, Any] | None = None
    ) -> Result:
        """Solve one case and return all its results.

        Parameters that are not given take their mean or, in a factored case, their characteristic
        value.
        """
        case = sole_case(self, case)
        with self._naming_the_file():
            faults = unrestrained(self, [case], self._parameters.single(parameters))
        try:
            result = solve(response_of(self, case), parameters)
        except ConvergenceError:
            if faults:
                raise ModelError(*faults).in_file(self._source) from None
            raise
        reasons = tuple(Notice(x.message, Concern.BEYOND_THEORY, x.place) for x in faults)
        return replace(result, warnings=reasons + result.warnings) if reasons else result

    def pushover(
        self, case: str | None = None, *, parameters: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Increase the loads of a case, or its ship's travel, until the structure collapses.

        The dict has the curve of `load` against `deflection`, whether the structure `collapsed`,
        its `capacity`, and the `load_factor` there.
        """
        with self._naming_the_file():
            return pushover(response_of(self, sole_case(self, case)), parameters or {})

    def envelope(
        self,
        cases: Sequence[str] | None = None,
        *,
        sweep: int = 0,
        parameters: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """Solve some cases and return the extremes of their outputs and limit states, in a dict.

        If `sweep` is not 0, ships and wheels are also solved at that many positions along their
        members.
        """
        with self._naming_the_file():
            require_meshes_within_limit(self, cases_to_solve(self, cases))
            return envelope(self, cases, parameters or {}, sweep)

    def summary(
        self,
        cases: str | Sequence[str] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
    ) -> Summary:
        """Solve some cases or groups, and return their verdict and their design tables.

        The tables cover the piles, beams, ties and fenders.
        """
        model, names = self._with_worst_places(cases_to_solve(self, cases), parameters)
        return Summary(model, (model.solve(x, parameters=parameters) for x in names))

    def _with_worst_places(
        self, cases: Sequence[str | None], parameters: Mapping[str, Any] | None
    ) -> tuple[Self, list[str | None]]:
        """Add cases at the worst positions of the moving loads in `cases`.

        Return the model with those cases, and the names of the given and the added ones.
        """
        require_meshes_within_limit(self, cases)
        with self._naming_the_file():
            refuse_unrestrained(self, cases, given := self._parameters.single(parameters))
            return with_worst_places(self, cases, given)

    def sweep(
        self,
        case: str | None = None,
        count: int = 101,
        *,
        parameters: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """Solve a case with its ship or its wheels at `count` positions along a member.

        The positions over nodes are added. The result has a column for each output and limit state,
        and the positions [m] in `at`.
        """
        with self._naming_the_file():
            return issue_warnings(swept(self, sole_case(self, case), count, parameters or {}))

    def pile(
        self,
        name: str | None = None,
        case: str | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
    ) -> PileStudy:
        """Return a `PileStudy` for design questions about one pile in a case, such as its curves.

        By default it takes the first pile.
        """
        with self._naming_the_file():
            return PileStudy(self, name, case, parameters or {})

    def section(
        self, name: str | None = None, *, parameters: Mapping[str, Any] | None = None
    ) -> SectionStudy:
        """Return a `SectionStudy` of how one cross-section yields and cracks.

        It takes the first section by default, and gives the moment-curvature curve, for example.
        """
        with self._naming_the_file():
            return SectionStudy(self, name, parameters or {})

    def embedment(
        self,
        wall: str | None = None,
        cases: Sequence[str] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """Find the embedment [m] that a wall needs below its dredge level.

        In the dict, `least` is the embedment with which the wall just stands, and `needed` that
        with which it also meets its limit states.
        """
        with self._naming_the_file():
            return wall_embedment(self, wall, cases, parameters or {})

    def check(self, *, parameters: Mapping[str, Any] | None = None) -> list[Notice]:
        """Check the model without solving it: return its warnings, or raise `ModelError`.

        The error lists everything that is wrong.
        """
        return self._audit(parameters)[0]

    def _audit(self, parameters: Mapping[str, Any] | None) -> tuple[list[Notice], list[str]]:
        """Check the input of all cases, and return the warnings and the defaults applied."""
        found = audit_model(self, parameters or {})
        with self._naming_the_file():
            refuse_unrestrained(self, whole_cases(self), self._parameters.single(parameters))
        require_meshes_within_limit(self, self.cases)
        return found

    def sample(self, count: int, *, seed: int | None = None) -> dict[str, NDArray[np.float64]]:
        """Draw `count` samples of the random parameters, as arrays by name for `Response.batch`."""
        if not isinstance(count, int | np.integer) or count < 0:
            raise ModelError(f"count = {count!r} must be a whole number, 0 or more.")
        if self.evidence:
            warnings.warn(
                "these draws leave the evidence out. `problem` takes it in.", stacklevel=2
            )
        normal = np.random.default_rng(seed).standard_normal((count, len(self._parameters.random)))
        if (mixing := self._mixing({})) is not None:
            normal = normal @ mixing.T
        return self._parameters.gathered(self._parameters.at(normal))

    @property
    def fields(self) -> dict[str, dict[str, Any]]:
        """The soil's random fields, by the name of the vector parameter that discretises each.

        Each has the model file's `key` that varies, the `member` that it belongs to (None if
        shared), and the `levels` [m] of the middles of its cells.
        """
        return deepcopy(self._fields)

    def problem(self, case: str | Sequence[str] | None = None) -> "Problem":
        """Return the reliability problem of a case, or of cases and groups sampled together.

        By default it takes every unfactored case that has limit states.
        """
        # This loads SciPy's statistics, which takes longer than all the rest of a start.
        from .studies.problems import problem_of

        with self._naming_the_file():
            return problem_of(self, case)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model file."""
        write_tables(self, Path(path))


def _rebuilt(tables: dict[str, Any], source: str) -> Model:
    """Create a model from its tables, noting the file `source` that its error messages name."""
    model = Model(**tables)
    model._source = source
    return model


def load(path: str | PathLike[str]) -> Model:
    """Read a model file. Raises `ModelError` if it cannot be read or names what is not there."""
    try:
        tables, warnings = read_tables(Path(path))
        model = _rebuilt(tables, str(path))
    except ModelError as error:
        raise error.in_file(str(path)) from None
    model._file_warnings = (*remarks(warnings), *model._file_warnings)
    return model
