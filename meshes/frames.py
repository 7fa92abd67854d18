"""Read the geometry of a frame from a mesh file of line elements in named groups."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError
from .abaqus import read_abaqus
from .gmsh import read_gmsh
from .listing import MOST_MEGABYTES, MeshListing, read_listing

Line = tuple[int, int]


class Frame(NamedTuple):
    """The geometry of a frame from a mesh file: coordinates, and named groups that may overlap.

    `lines` has the straight segments of each group, as pairs of indices into `points`. `vertices`
    has the groups of point elements, and `node_sets` the file's sets of nodes, as such indices.
    """

    points: NDArray[np.float64]
    lines: dict[str, list[Line]]
    vertices: dict[str, list[int]]
    node_sets: dict[str, list[int]]


def _read(path: Path) -> MeshListing:
    reader = {".msh": read_gmsh, ".inp": read_abaqus}.get(path.suffix.lower(), read_listing)
    try:
        if path.stat().st_size > MOST_MEGABYTES * 2**20:
            raise ModelError(
                f"the file is over the limit of {MOST_MEGABYTES} MB. Use fewer elements."
            )
        return reader(path)
    except ModelError:
        raise
    except (OSError, ValueError) as error:
        raise ModelError(
            f"cannot be read: {getattr(error, 'strerror', error)}. Check the path."
        ) from None


def chains_of(lines: Iterable[Line]) -> list[list[int]]:
    """Join segments, given as pairs of point indices, into chains of consecutive points.

    A chain stops at a free end or a branch. A closed loop repeats its first point at the end.
    """
    neighbours: dict[int, list[int]] = defaultdict(list)
    for a, b in lines:
        neighbours[a].append(b)
        neighbours[b].append(a)
    ends = [point for point, others in neighbours.items() if len(others) != 2]
    stops, chains = set(ends), []
    for start in [*ends, *neighbours]:
        while neighbours[start]:
            chain = [start]
            while neighbours[chain[-1]] and (len(chain) == 1 or chain[-1] not in stops):
                chain.append(neighbours[chain[-1]].pop(0))
                neighbours[chain[-1]].remove(chain[-2])
            chains.append(chain)
    return chains


def read_frame(path: Path) -> Frame:
    """Read a mesh file, and return its points with its named groups of lines and of points.

    A higher-order element becomes straight segments between its nodes. A line element that is in no
    group, is listed twice or repeats a node raises a `ModelError`.
    """
    listing = _read(path)
    points = np.pad(listing.points, ((0, 0), (0, 3 - listing.points.shape[1])))
    grouped = {index for group in listing.line_groups.values() for index in group}
    if not grouped:
        raise ModelError("it has no group of line elements. Put the lines in physical groups.")
    seen: set[frozenset[int]] = set()
    for index, line in enumerate(listing.lines):
        problem = None
        if index not in grouped:
            problem = "is in no group. Put it in a physical group, or an element set."
        elif (nodes := frozenset(line)) in seen or len(nodes) < len(line):
            problem = "stands twice, or has a node twice. Mend the mesh."
        if problem:
            start, end = points[line[0]].tolist(), points[line[-1]].tolist()
            raise ModelError(f"the element from {start} to {end} {problem}")
        seen.add(nodes)
    lines = {
        name: [x for index in dict.fromkeys(group) for x in pairwise(listing.lines[index])]
        for name, group in listing.line_groups.items()
        if group
    }
    vertices, node_sets = (
        {name: list(dict.fromkeys(group)) for name, group in groups.items() if group}
        for groups in (listing.point_groups, listing.node_sets)
    )
    return Frame(points, lines, vertices, node_sets)
