"""Tables of displacements, forces and soil reaction along a member."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...core.aliases import Values
from ...elements.inelastic_recovery import inelastic_at
from ...elements.interaction import combined, normal_stress
from ...elements.sections.fibre_model import outer_fibre
from ...elements.subinterval_state import moment_at, moment_terms
from ...solvers.outputs.quantities.recovered import SLIVER
from .solution import SoilAlong, Solution, SolvedSubinterval

SMALL_DEFLECTION = 1e-2
"""The fraction of a pile's greatest deflection below which tabulated soil reactions are
interpolated from the Gauss points, if the p-y curve starts steeply, as a root of y. Evaluating such
a curve would magnify the error in a small deflection."""
OUT_OF_BALANCE = 0.01
"""The relative mismatch between a pile's tabulated soil reactions and its shear force above which
the reactions are corrected to restore equilibrium."""
FACTORED = (
    *("N", "Vy", "Vz", "T", "My", "Mz", "shear", "moment", "stress", "utilisation"),
    *("px", "py", "pz", "soil_reaction"),
)
"""The columns of a member's table that are multiplied by a case's `wall_factor`."""


class MemberTables(Mapping[str, dict[str, Values]]):
    """The table of results along each member, as columns by name, computed when first read.

    Where a value can jump, as at a layer boundary, there is a row for either side.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self._tables: dict[str, dict[str, Values]] = {}

    def __getitem__(self, member: str) -> dict[str, Values]:
        if member not in self._tables:
            parts = [x for x in self._solution.subintervals(member) if x.length > SLIVER]
            in_soil = [x for x in parts if x.place.layer >= 0]
            moved = (np.hypot(*(plane.deflection for plane in x.planes)) for x in in_soil)
            small = SMALL_DEFLECTION * max(moved, default=0.0)
            soil = self._solution.soil if in_soil else {}
            factor = self._solution.structure.case.wall_factor
            balance = _is_out_of_balance(in_soil, soil)
            tables = [
                subinterval_table(x, x.row_shares) | _soil(x, soil.get(x.row), small, balance)
                for x in parts
            ]
            for part, table in zip(parts, tables, strict=True):
                table.update({key: factor * table[key] for key in FACTORED})
                table["strain"] = _strain(part, table)
                table["ductility"] = np.full(len(table["strain"]), np.nan)
                if (yielded := self._solution.yielded) is not None:
                    table["ductility"] = yielded.ductility(member, table["distance"])
                table["axial_utilisation"] = table.pop("axial_utilisation")  # The last column.
            self._tables[member] = {
                key: np.concatenate([x[key] for x in tables]) for key in tables[0]
            }
            for column in self._tables[member].values():
                column.flags.writeable = False
        return dict(self._tables[member])

    def __iter__(self) -> Iterator[str]:
        return iter(self._solution.structure.members)

    def __len__(self) -> int:
        return len(self._solution.structure.members)


def subinterval_table(subinterval: SolvedSubinterval, t: Values) -> dict[str, Values]:
    """Return coordinates, displacements and section forces along a subinterval, as columns.

    A subinterval is a piece of an element, and `t` has relative positions (0 to 1) within it.
    """
    position = subinterval.place.start + t * subinterval.length
    axes: Values = np.array(subinterval.span.axes)
    place = np.array(subinterval.span.origin)[:, None] + np.outer(axes[0], position)
    local, rotations = subinterval.displacements(t)
    moved = axes.T @ local
    return {
        "distance": subinterval.span.offset + position,
        **dict(zip(("x", "y", "z", "ux", "uy", "uz"), (*place, *moved), strict=True)),
        "deflection": np.hypot(moved[0], moved[1]),
        "rotation": np.hypot(*rotations),
        **_forces(subinterval, t, rotations),
    }


def _forces(subinterval: SolvedSubinterval, t: Values, rotations: Values) -> dict[str, Values]:
    """Return the section forces [kN, kNm], stress [kPa] and stress over fy at positions `t`."""
    axial, geometry = subinterval.axial, subinterval.section.geometry
    tension = axial.force + t * (axial.end_force - axial.force)
    moments, shears = [], []
    for plane, rotation in zip(subinterval.planes, rotations, strict=True):
        c1, c2, c3, c4 = moment_terms(plane, subinterval.length)
        slope = (c1 + t * (2.0 * c2 + t * (3.0 * c3 + 4.0 * t * c4))) / np.maximum(
            subinterval.length, SLIVER
        ) - plane.couple
        moments.append(moment_at(plane, subinterval.length, t))
        shears.append(
            axial.pdelta_force * (rotation - slope * subinterval.section.shear_flexibility) - slope
        )
    per_modulus = 1.0 / geometry.modulus[0], 1.0 / geometry.modulus[1]
    forces = tension, moments[0], moments[1]
    stress = normal_stress(forces, 1.0 / geometry.area, per_modulus, geometry.corner)
    return {
        "N": tension,
        "Vy": shears[0],
        "Vz": shears[1],
        "T": np.full(len(t), axial.torque),
        "My": -moments[1],
        "Mz": moments[0],
        "shear": np.hypot(*shears),
        "moment": np.hypot(*moments),
        "stress": stress,
        "utilisation": stress / (subinterval.section.material.fy or np.nan),
    }


def _strain(subinterval: SolvedSubinterval, table: Mapping[str, Values]) -> Values:
    """Return the outer fibre's total strain at the rows of a subinterval's table."""
    section = subinterval.section
    x, y, z = inelastic_at(subinterval.inelastic, subinterval.row_shares)
    (per_y, per_z), (to_y, to_z, corner) = section.bending_flexibility, outer_fibre(section)
    bending = combined(to_y * (y + table["Mz"] * per_y), to_z * (z - table["My"] * per_z), corner)
    return np.asarray(np.abs(x + table["N"] * section.axial_flexibility) + bending)


def _gauss_reactions(subinterval: SolvedSubinterval, t: Values) -> Values:
    """Return the lateral soil reactions [kN/m] at relative positions `t`, shape (2, len(t)).

    They lie on the parabolas, for y and z, through the reactions at the subinterval's Gauss points.
    """
    soil, length, x = subinterval.soil, subinterval.length, 1.0 - 2.0 * t
    return np.array(
        [
            (
                force
                + 3.0 * x * (2.0 * moment / length - force)
                + (3.0 * x * x - 1.0) * plane.bulge / length
            )
            / length
            for force, moment, plane in zip(
                (soil.y, soil.z), (soil.moment_y, soil.moment_z), subinterval.planes, strict=True
            )
        ]
    )


def _imbalance(subinterval: SolvedSubinterval, soil: SoilAlong) -> Values:
    """Return the mean soil reactions [kN/m] in the solver's equilibrium, less the recorded ones.

    They are for one piece of an element, and laid out as `soil.means`: the rows are the means of p
    and of p (1 - t), with t from 0 to 1 along the piece, and the columns are local y and z.
    """
    load, length = subinterval.soil, subinterval.length
    means = np.array([[load.y, load.z], [load.moment_y / length, load.moment_z / length]]) / length
    return means - soil.means


def _is_out_of_balance(parts: list[SolvedSubinterval], soil: Mapping[int, SoilAlong]) -> bool:
    """Whether a member's recorded soil reactions differ noticeably from those in its equilibrium.

    Stiff soil magnifies the small error that the deflection has within a long element.
    """
    missing = sum(x.length * np.hypot(*_imbalance(x, soil[x.row])[0]) for x in parts)
    return bool(missing > OUT_OF_BALANCE * sum(np.hypot(x.soil.y, x.soil.z) for x in parts))


def _soil(
    subinterval: SolvedSubinterval, soil: SoilAlong | None, small: float, balance: bool
) -> dict[str, Values]:
    """Return the columns of soil reaction [kN/m] and soil utilisation for a piece of an element.

    If the p-y curve starts steeply, as a root of y, and the piece deflects less than `small` [m],
    the lateral reactions are interpolated from the Gauss points. Otherwise `balance` adds a linear
    correction to them that restores equilibrium.
    """
    t = subinterval.row_shares
    force, used = np.zeros((3, len(t))), np.zeros((2, len(t)))
    if soil is not None:
        force[:], used = (soil.at_rows.x, soil.at_rows.y, soil.at_rows.z), soil.utilisation
        if soil.steep and soil.at_rows.deflection.max() < small:
            force[1:] = _gauss_reactions(subinterval, t)
        elif balance:
            mean, weighted = _imbalance(subinterval, soil)
            force[1:] += mean[:, None] + np.outer(6.0 * weighted - 3.0 * mean, 1.0 - 2.0 * t)
    return {
        **dict(zip(("px", "py", "pz"), force, strict=True)),
        "soil_reaction": np.hypot(*force[1:]),
        "soil_utilisation": used[0],
        "axial_utilisation": used[1],
    }
