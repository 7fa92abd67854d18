"""Studies of one cross-section: its moment-curvature curve and its N-M interaction diagram."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...codes.tubes import gresnigt_strain
from ...core.aliases import Values
from ...core.errors import ModelError, unknown
from ...core.input.audit import Audit
from ...core.input.schema import resolve
from ...core.notices import Concern, Notice
from ...core.simd.lanes import LANES
from ...elements.sections.detailing_checks import audit_yielding
from ...elements.sections.fibre_model import RUPTURE, fibre_model_of, missing_keys
from ..input.definition import Definition
from ..structure.scopes import Scopes
from .section_bending import MomentCurvature, State

LEVELS = 39
"""The number of axial forces in an N-M interaction diagram, besides zero and its two ends."""
MOST_CURVATURES = 10_000


class SectionStudy:
    """The moment-curvature curve and the N-M interaction of one section, as it yields and cracks.

    `Model.section` creates the study. In its methods, `angle` is the direction of the deflection
    [deg], from local y to local z. By default it is 90 for a rectangle, an I-section or a general
    section, which gives My, and 0 for other shapes.
    """

    def __init__(self, model: Definition, name: str | None, given: Mapping[str, float]) -> None:
        if not model.sections:
            raise ModelError("the model has no sections. Add a table such as [sections.pile].")
        if name is not None and name not in model.sections:
            raise ModelError(unknown(f"there is no section {name!r}.", name, model.sections))
        self.name = next(iter(model.sections)) if name is None else name
        audit, place = Audit(), f"sections.{self.name}"
        scope = Scopes(model, model._parameters.single(given), audit).of()
        materials = resolve(model.materials, scope, audit, "materials")
        self._table = resolve(model.sections[self.name], scope, audit, place)
        audit.stop_on_errors()
        section = self._table.properties(materials)
        if (missing := missing_keys(section)) is not None:
            raise ModelError(f"{place} cannot yield, since it lacks {missing}. Add that.")
        audit_yielding(section, audit, place)
        audit.stop_on_errors()
        self._fibre_model = fibre_model_of(section)
        self.warnings, self.defaults = tuple(audit.warnings), tuple(audit.defaults)

    def _angle(self, angle: float | None) -> float:
        if angle is None:
            return 90.0 if self._table.shape in ("rectangle", "general", "i_section") else 0.0
        return _finite(angle, "angle")

    def _axial_range(self) -> tuple[float, float]:
        """Return the section's axial capacities [kN]: compression (negative), then tension.

        Strain hardening is left out.
        """
        zero = np.zeros(LANES)
        analysis = MomentCurvature(self._fibre_model, zero, 0.0, hardening=False)
        limits = [limit for _, _, limit in analysis.strains(0.0, 0.0)]
        most = min(limits) + self._fibre_model.prestrain
        strains = np.append(
            -np.geomspace(1e-4, most, 400), np.full(LANES, min(RUPTURE.values()) - 0.01)
        )
        forces = np.concatenate([analysis.forces(x, zero)[0] for x in strains.reshape(-1, LANES)])
        return float(forces.min()), float(forces.max())

    def moment_curvature(
        self, axial: float = 0.0, *, angle: float | None = None, curvatures: ArrayLike | None = None
    ) -> dict[str, Any]:
        """Return `moment` [kNm] against `curvature` [1/m] under a constant `axial` force [kN].

        Tension is positive. The curve ends where concrete crushes or steel ruptures, and any given
        `curvatures` beyond that get NaN. The result also has the strains, and the points
        `first_yield`, `peak` and `ultimate`.
        """
        axial, angle = _finite(axial, "axial"), self._angle(angle)
        least, most = self._axial_range()
        if not least < axial < most:
            raise ModelError(
                f"sections.{self.name} cannot carry an axial force of {axial:g} kN. Give one "
                f"between {least:.5g} and {most:.5g}, with tension positive."
            )
        wanted = np.zeros(0) if curvatures is None else _curvatures(curvatures)
        analysis = MomentCurvature(self._fibre_model, np.full(LANES, axial), angle, hardening=True)
        path = State(*(x[:, 0] for x in analysis.path(np.unique(wanted))))
        strains = {name: x for name, x, _ in analysis.strains(path.axial_strain, path.curvature)}
        table = {"curvature": path.curvature, "moment": _moment(path, analysis.direction)}
        yields = np.maximum.accumulate(path.ductility)
        events = {
            "first_yield": {key: float(np.interp(1.0, yields, x)) for key, x in table.items()}
            if yields[-1] >= 1.0
            else None,
            "peak": {key: float(x[table["moment"].argmax()]) for key, x in table.items()},
            "ultimate": {key: float(x[-1]) for key, x in table.items()},
        }
        table |= {"axial_strain": path.axial_strain, **strains}
        warnings = [*self.warnings, *self._buckling(path)]
        if curvatures is not None:
            table = {
                key: np.interp(wanted, path.curvature, x, right=np.nan) for key, x in table.items()
            }
            table["curvature"] = wanted
        return {"axial": axial, "angle": angle, **table, **events, "warnings": warnings}

    def interaction(self, *, angle: float | None = None) -> dict[str, Any]:
        """Return the N-M interaction diagram of the section, without strain hardening.

        For each `axial` force [kN], with tension positive, it has the greatest `moment` and the
        moment at `first_yield` [kNm].
        """
        angle, (least, most) = self._angle(angle), self._axial_range()
        shares = 0.5 - 0.5 * np.cos(np.pi * np.arange(1, LEVELS + 1) / (LEVELS + 1))
        levels = least + (most - least) * shares
        levels = np.sort(
            np.append(np.where(np.abs(levels) < 1e-6 * most, 0.01 * least, levels), 0.0)
        )
        moments, yields, warnings = [], [], list(dict.fromkeys(self.warnings))
        for axial in levels.reshape(-1, LANES):
            analysis = MomentCurvature(self._fibre_model, axial, angle, hardening=False)
            for path in map(State._make, np.transpose(analysis.path(np.zeros(0)), (2, 0, 1))):
                moment = _moment(path, analysis.direction)
                moments.append(moment.max())
                first = np.interp(
                    1.0, np.maximum.accumulate(path.ductility), np.maximum.accumulate(moment)
                )
                yields.append(first)
        if self._table.shape == "tube":
            text = (
                "the plastic moments need a wall that does not buckle. This one does at a strain "
                f"of {self._buckles_at:.3g}."
            )
            warnings.append(Notice(text, Concern.BEYOND_THEORY, f"sections.{self.name}"))
        return {
            "angle": angle,
            "axial": np.array([least, *levels, most]),
            "moment": np.array([0.0, *moments, 0.0]),
            "first_yield": np.array([0.0, *yields, 0.0]),
            "warnings": warnings,
        }

    @property
    def _buckles_at(self) -> float:
        """The compressive strain at which the wall of a tube buckles locally (Gresnigt)."""
        return max(float(gresnigt_strain(self._table.diameter, self._table.thickness)), 0.0)

    def _buckling(self, path: State) -> Iterator[Notice]:
        """Yield a warning if a tube's wall buckles before the end of its moment-curvature path."""
        if self._table.shape == "tube":
            shortening = 0.5 * self._table.diameter * path.curvature - path.axial_strain
            if shortening[-1] > self._buckles_at:
                curvature = np.interp(
                    self._buckles_at, np.maximum.accumulate(shortening), path.curvature
                )
                yield Notice(
                    f"the wall of sections.{self.name} buckles at a curvature of {curvature:.3g} "
                    "1/m (Gresnigt). The moments beyond it are not to be had.",
                    Concern.BEYOND_THEORY,
                    f"sections.{self.name}",
                )


def _moment(path: State, direction: tuple[float, float]) -> Values:
    """Return the moment [kNm] in the `direction` of bending, given as its cosine and sine."""
    return np.asarray(direction[0] * path.Mz + direction[1] * path.My)


def _finite(value: Any, name: str) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.number)
        or not np.isfinite(value)
    ):
        raise ModelError(f"{name} = {value!r} must be a finite number.")
    return float(value)


def _curvatures(given: ArrayLike) -> Values:
    try:
        found = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        found = np.array([np.nan])
    if (
        found.ndim > 1
        or len(found) > MOST_CURVATURES
        or not (np.isfinite(found) & (found >= 0.0)).all()
    ):
        raise ModelError(
            f"curvatures must be a list of up to {MOST_CURVATURES} numbers, none below zero [1/m]."
        )
    return found
