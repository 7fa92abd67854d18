"""Write polylines with values at their points to a VTU file, for ParaView."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..core.aliases import Values
from ..core.io.files import replacing


def write_vtu(path: Path, lines: Sequence[Values], data: Mapping[str, Sequence[Values]]) -> None:
    """Write polylines, each an array of point coordinates, to a VTU file for ParaView.

    `data` maps a name to one array of point values for each polyline. The cell data `member` is the
    index of each segment's polyline.
    """
    import meshio

    starts = np.cumsum([0, *map(len, lines)])
    first = np.concatenate(
        [start + np.arange(len(x) - 1) for start, x in zip(starts, lines, strict=False)]
    )
    member = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    mesh = meshio.Mesh(
        np.concatenate(lines),
        [("line", np.column_stack([first, first + 1]))],
        point_data={name: np.concatenate(values) for name, values in data.items()},
        cell_data={"member": [member]},
    )
    with replacing(path) as temporary:
        meshio.write(temporary, mesh, file_format="vtu")
