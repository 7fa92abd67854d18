"""The contents of a mesh file in a form that is the same for all formats, read through meshio."""

import io
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError

MOST_MEGABYTES = 50


@dataclass
class MeshListing:
    """The contents of a mesh file: coordinates, line elements, and named groups of either.

    Each of `lines` lists its indices into `points`, from one end to the other. `line_groups` holds
    indices into `lines`, and `point_groups` indices into `points`.
    """

    points: NDArray[np.float64]
    lines: list[list[int]] = field(default_factory=list)
    line_groups: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    point_groups: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    node_sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The mesh file's named sets of nodes, such as Abaqus's *NSET, as indices into `points`.

    A model uses them only if it refers to one by name, whereas it always uses groups of point
    elements.
    """


def read_meshio(path: Path, file_format: str | None = None) -> Any:
    """Read a file with meshio and return its mesh, which must have only points and lines.

    meshio prints and exits when it cannot parse a file. That becomes a `ModelError` here.
    """
    import meshio

    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            mesh = meshio.read(path, file_format)
    except (Exception, SystemExit):
        raise ModelError(
            "cannot be read: it is not a mesh that meshio reads. Export it from Gmsh with its "
            "physical groups."
        ) from None
    for block in mesh.cells:
        if block.type != "vertex" and not block.type.startswith("line"):
            raise ModelError(f"it has {block.type} elements. Mesh it in 1D, with lines only.")
        if not np.all((block.data >= 0) & (block.data < len(mesh.points))):
            raise ModelError(
                "an element refers to a node that is not there. Export the mesh again."
            )
    return mesh


def add_block(listing: MeshListing, block: Any, groups: dict[str, Any]) -> None:
    """Add a meshio block of line or vertex cells to `listing`, with its named groups.

    `groups` maps each name to rows of the block. meshio lists the interior nodes of a line last, so
    they are moved between its ends.
    """
    first = len(listing.lines)
    if block.type != "vertex":
        listing.lines += [[a, *inner, b] for a, b, *inner in block.data.tolist()]
    for name, rows in groups.items():
        if rows is None or not len(rows):
            continue
        if block.type == "vertex":
            listing.point_groups[name] += block.data[rows, 0].tolist()
        else:
            listing.line_groups[name] += [first + int(row) for row in rows]


def read_listing(path: Path) -> MeshListing:
    """Read a mesh file of any format in which meshio finds named sets or Gmsh physical tags."""
    mesh = read_meshio(path)
    listing = MeshListing(mesh.points)
    for index, block in enumerate(mesh.cells):
        groups = {k: x[index] for k, x in mesh.cell_sets.items() if not k.startswith("gmsh:")}
        if not groups and "gmsh:physical" in mesh.cell_data:
            groups = tagged(mesh.cell_data["gmsh:physical"][index], {})
        add_block(listing, block, groups)
    listing.node_sets |= {name: list(map(int, x)) for name, x in mesh.point_sets.items()}
    return listing


def tagged(tags: Any, names: dict[int, str]) -> dict[str, Any]:
    """Return, for each Gmsh physical tag, the indices of the elements that have it.

    `tags` has one tag for each element. The keys are the tags' `names`, or else their numbers.
    """
    tags = np.abs(tags)
    found = (tag for tag in np.unique(tags).tolist() if tag)
    return {names.get(tag, str(tag)): np.flatnonzero(tags == tag) for tag in found}
