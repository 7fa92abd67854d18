"""A validated model as data: its tables, parameters and generated cases, before any analysis."""

import hashlib
import json
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from pydantic import PrivateAttr

from ...core.aliases import Values
from ...core.collector import collector_paused
from ...core.errors import ModelError, unknown
from ...core.input.audit import Audit
from ...core.input.schema import FrozenDict
from ...core.notices import Notice, remarks
from ...reliability.variables.angles import Angles
from ...reliability.variables.correlation import nataf_factor
from ...reliability.variables.evidence import check_evidence
from ...reliability.variables.parameters import Parameters
from ...reliability.variables.systems import Trees
from .angles import read_angles
from .case_parts import check_parts, check_sources
from .conditions import Conditions
from .groups import expand_cases
from .included_files import include_files
from .parameter_units import check_units
from .plain import ORIGINS, plain
from .references import check_evidence_cases, check_references
from .row_expansion import expand_rows
from .soil_sites import SoilSites
from .stage_notes import crossed_settings, never_judged
from .stages import check_stages, qualified_limit_states
from .tables import Tables


class Definition(Tables):
    """The data of a `Model`, expanded and validated, without the methods that analyse it.

    Its attributes with an underscore are internal to jettyfem, and other modules may use them.
    """

    _parameters: Parameters = PrivateAttr()
    _angles: Angles = PrivateAttr()
    _fields: dict[str, dict[str, Any]] = PrivateAttr()
    _source: str = PrivateAttr("")
    _file_warnings: tuple[Notice, ...] = PrivateAttr(())
    _cache: dict[object, dict[Any, Any]] = PrivateAttr(default_factory=dict)
    """The values cached for this model: a dict for each `ModelCache`."""
    _origin: "Definition | None" = PrivateAttr(None)
    """The user's model, if this is a copy made by an analysis. The copy has the same digest."""

    @collector_paused()
    def __init__(self, /, **tables: Any) -> None:
        on_reading: list[str] = []
        super().__init__(**expand_rows(include_files(tables, Path(), on_reading)))
        self._parameters = Parameters(self.parameters)
        check_references(self, self._parameters.names)
        warnings = [*remarks(on_reading), *expand_cases(self, self._parameters.scope({}))]
        check_parts(self)
        check_stages(self, self._parameters)
        check_sources(self)
        check_evidence(self.evidence, self._parameters, [*self.outputs, *self.limit_states])
        check_evidence_cases(self, self._parameters)
        check_units(self, self._parameters)
        self._angles = read_angles(self, self._parameters)
        if self._angles.settle(self):
            self._parameters = Parameters(self.parameters)
        if any(x.uses or x.permanent_factor for x in self.cases.values()):
            Conditions(self, self._parameters).merge()
        if self._whole_cases:
            check_stages(self, self._parameters)
        sites = SoilSites(self, self._parameters)
        vars(self)["soils"], self._fields = FrozenDict(sites.soils), sites.fields
        if sites.parameters:
            self._parameters = Parameters({**self.parameters, **sites.parameters})
        self._file_warnings = (
            *warnings,
            *self._angles.warnings,
            *crossed_settings(self, self._parameters),
            *never_judged(self),
        )
        known = Trees(self.systems, [*self.limit_states, *qualified_limit_states(self)]).leaves
        for name in (x for x in self.targets if x not in known):
            problem = f"targets: there is no limit state or system {name!r}."
            raise ModelError(unknown(problem, name, known, f"targets.{name}"))

    @property
    def digest(self) -> str:
        """The SHA-256 hash of the model's contents. The file's comments and layout do not count."""
        return self._digest()

    def _digest(self, *left_out: str) -> str:
        tables = {
            key: x for key, x in plain(self._origin or self, ORIGINS).items() if key not in left_out
        }
        return hashlib.sha256(json.dumps(tables).encode()).hexdigest()

    def replace(self, **changes: Any) -> Self:
        """Return a copy of the model with some top-level tables replaced.

        A reliability target is dropped if its limit state or system is removed.
        """
        if self.targets and "targets" not in changes:
            own = (changes.get(key, getattr(self, key)) for key in ("limit_states", "systems"))
            known = {name for table in own for name in table}
            kept = (x for x in self.targets.items() if x[0].rpartition(".")[2] in known)
            changes["targets"] = dict(kept)
        return super().replace(**changes)

    def _mixing(self, given: Mapping[str, float]) -> Values | None:
        """Return the matrix that correlates the random variables, for `given` parameter values."""
        scope = self._parameters.scope(given, audit := Audit())
        with self._naming_the_file():
            audit.stop_on_errors()
            return nataf_factor(self._parameters, self.correlations, scope)

    def _check_units(self, units: Mapping[str, str | None]) -> None:
        """Raise a `ModelError` if the unit given for a parameter does not suit its use."""
        with self._naming_the_file():
            check_units(self, self._parameters, units.items())

    def _with_values(self, given: Mapping[str, float]) -> Self:
        """Return the model with some parameters fixed at numbers, and meshed for those."""
        known = self._parameters
        scope, changed = known.scope(given), dict(self.parameters)
        for name in known.given:
            components = known.vectors.get(name, [name])
            if any(x in given for x in components):
                values = [self._angles.written(x, scope[x]) for x in components]
                changed[name] = values if name in known.vectors else values[0]
        return self.replace(parameters=changed) if given else self

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            raise error.in_file(self._source) from None


K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class ModelCache(Generic[K, V]):
    """A cache of one kind of value, with separate entries for each model.

    It is declared beside the code that fills it. The values are stored in the model, so they are
    freed with it.
    """

    def of(self, model: Definition) -> dict[K, V]:
        """Return the dict of the values that this cache holds for a model."""
        kept: dict[K, V] = model._cache.setdefault(self, {})
        return kept

    def get(self, model: Definition, key: K, make: Callable[[], V]) -> V:
        """Return a model's cached value for a key, calling `make` to create it on first use."""
        if key not in (kept := self.of(model)):
            kept[key] = make()
        return kept[key]
