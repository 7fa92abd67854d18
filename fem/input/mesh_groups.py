"""Turn the line groups of an imported mesh into beams, and loads on a group into loads on those."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ...core.errors import ModelError
from ...core.input.expressions import Expression
from ...meshes.frames import Frame, Line, chains_of

SLACK = 1e-9
"""The rounding tolerance on distances along a group of mesh lines, relative to its length."""


class Beams:
    """The beams made from the line groups of an imported mesh. Each line is in exactly one beam.

    `sections` gives the section of each group. Beams are split where a group in `uses`, which a
    load or an output refers to, starts or ends.
    """

    def __init__(self, frame: Frame, sections: Mapping[str, str], uses: Collection[str]) -> None:
        self.frame, self._uses = frame, uses
        self.chains: dict[str, list[int]] = {}
        self.sections: dict[str, str] = {}
        groups: dict[frozenset[int], list[str]] = defaultdict(list)
        for name, lines in frame.lines.items():
            for line in lines:
                groups[frozenset(line)].append(name)
        owners = {line: _owner(names, sections) for line, names in groups.items()}

        def used(line: Line) -> list[str]:
            return [name for name in groups[frozenset(line)] if name in uses]

        for name, lines in frame.lines.items():
            chains = chains_of(x for x in lines if owners[frozenset(x)] == name)
            runs = [list(run) for chain in chains for _, run in groupby(pairwise(chain), used)]
            whole = len(runs) == 1 and len(runs[0]) == len(lines)
            for index, run in enumerate(runs, 1):
                beam = name if whole else f"{name}_{index}"
                if not whole and beam in frame.lines and (beam in sections or beam in uses):
                    raise ModelError(f"a part of {name!r} would be called {beam!r}. Rename one.")
                self.chains[beam] = [run[0][0], *(end for _, end in run)]
                self.sections[beam] = sections[name]
        self._beam_of = {frozenset(x): k for k, y in self.chains.items() for x in pairwise(y)}

    def of(self, group: Any) -> list[Any]:
        """Return the names of the beams that were made from a named group of mesh lines.

        Anything other than a line group that a load or an output refers to is returned as
        `[group]`.
        """
        if not isinstance(group, str) or group not in self._uses or group not in self.frame.lines:
            return [group]
        found = {self._beam_of[frozenset(line)] for line in self.frame.lines[group]}
        return [beam for beam in self.chains if beam in found]

    def placed(self, action: Any) -> list[Any]:
        """Convert a load or berthing on a line group into a list of the same on its beams.

        Distances along the group become distances along each beam. Any other action is kept as is.
        """
        group = action.get("member") if isinstance(action, dict) else None
        if (beams := self.of(group)) == [group]:
            return [action]
        if not action.keys() & {"at", "start", "end", "distributed_end"}:
            return [action | {"member": beam} for beam in beams]
        if len(chains := chains_of(self.frame.lines[str(group)])) > 1:
            raise ModelError(
                f"a distance along {group!r} is open, since it has several chains. "
                f"Name one of {', '.join(beams)}."
            )
        stretches = list(self._stretches(chains[0]))
        if len(stretches) == 1 and not stretches[0][1]:
            return [action | {"member": beams[0]}]
        length = max(max(x[1:]) for x in stretches)
        keys = {"at": 0.0} if "at" in action else {"start": 0.0, "end": length}
        places = [_distance(action.get(key, x), str(group), beams) for key, x in keys.items()]
        if "at" in action and isinstance(offsets := action.get("wheels"), list | tuple):
            single = {key: x for key, x in action.items() if key != "wheels"}
            wheels = (places[0] + _distance(x, str(group), beams) for x in offsets)
            if on := [x for x in wheels if -SLACK * length <= x <= length * (1.0 + SLACK)]:
                return [_point_on_beam(single, x, stretches) for x in on]
            raise ModelError(f"no wheel stands on {group!r}. Give an `at` from 0 to {length:g}.")
        if not 0.0 <= places[0] <= places[-1] <= length * (1.0 + SLACK):
            raise ModelError(f"distances along {group!r} must rise from 0 to {length:g} at most.")
        if "at" in action:
            return [_point_on_beam(action, places[0], stretches)]
        return [part for x in stretches for part in _part_on_beam(action, places, *x)]

    def _stretches(self, chain: list[int]) -> Iterator[tuple[str, float, float]]:
        """Yield (beam, distance of its start, distance of its end) [m] along a chain of points.

        The start is the greater distance if the beam runs against the chain.
        """
        far = 0.0
        for beam, run in groupby(pairwise(chain), lambda line: self._beam_of[frozenset(line)]):
            lines = np.array(list(run))
            steps = np.diff(self.frame.points[lines], axis=1)
            near, far = far, far + float(np.linalg.norm(steps, axis=-1).sum())
            forward = lines[0].tolist() == self.chains[beam][:2]
            yield (beam, near, far) if forward else (beam, far, near)


def _owner(groups: list[str], sections: Mapping[str, str]) -> str:
    """Return the first of a mesh line's groups that has a section.

    Raises a `ModelError` if none has one, or if their sections differ.
    """
    owners = [name for name in groups if name in sections]
    if not owners:
        named = " or ".join(map(repr, groups))
        raise ModelError(f"the line group {named} has no section. Add it to `members`.")
    for other in (x for x in owners if sections[x] != sections[owners[0]]):
        raise ModelError(
            f"the groups {owners[0]!r} and {other!r} share a line, but not their section. "
            "Leave one out of `members`, or part them in the mesh."
        )
    return owners[0]


def _distance(value: Any, group: str, beams: list[str]) -> float:
    try:
        return float(Expression(str(value)).evaluate({}))
    except ModelError:
        raise ModelError(
            f"a distance along {group!r} must be a number, since other groups split it. "
            f"Give one, or name one of {', '.join(beams)}."
        ) from None


def _point_on_beam(
    action: dict[str, Any], at: float, stretches: list[tuple[str, float, float]]
) -> dict[str, Any]:
    """Return a point load or berthing at the distance `at` [m] along a chain, on its own beam.

    `stretches` has each beam of the chain in order, with the distances of its start and its end.
    """
    at = min(max(at, 0.0), max(stretches[-1][1:]))
    beam, start, _ = next(x for x in stretches if at <= max(x[1:]))
    return action | {"member": beam, "at": abs(at - start)}


def _part_on_beam(
    load: dict[str, Any], places: list[float], beam: str, start: float, end: float
) -> Iterator[dict[str, Any]]:
    """Yield the part of a distributed load on a chain of beams that falls on one beam, if any.

    The load acts between the two distances in `places` [m] along the chain. `start` and `end` are
    the distances of the beam's ends.
    """
    ends = [min(max(x, places[0]), places[1]) for x in (start, end)]
    if abs(ends[1] - ends[0]) <= SLACK * places[1]:
        return
    part = load | {"member": beam, "start": abs(ends[0] - start), "end": abs(ends[1] - start)}
    if abs(ends[1] - end) <= SLACK * places[1]:
        del part["end"]
    first, last = load.get("distributed"), load.get("distributed_end")
    if isinstance(first, list | tuple) and isinstance(last, list | tuple):
        for key, place in zip(("distributed", "distributed_end"), ends, strict=True):
            fraction = (place - places[0]) / (places[1] - places[0])
            pairs = zip(first, last, strict=False)
            part[key] = [f"{1.0 - fraction} * ({a}) + {fraction} * ({b})" for a, b in pairs]
    yield part
