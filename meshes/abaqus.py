"""Read the nodes, line elements and sets of an Abaqus or CalculiX .inp file.

meshio's reader is not used, because it puts the wrong elements in a set that is named twice or is
made of other sets.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core.errors import ModelError
from ..core.io.files import read_text
from .listing import MOST_MEGABYTES, MeshListing

DEEPEST_INCLUDE = 5
_LINE_TYPE = re.compile(r"(?:B|PIPE)[23]([123])[A-Z]*|T[23]D([23])H?|FRAME[23]D")
_REFUSED_KEYWORDS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "INSTANCE")
"""Abaqus keywords that generate or move nodes and elements. Data under them is refused."""


def _lines(path: Path, depth: int = 0) -> Iterator[tuple[str, list[str]]]:
    """Yield the location (for error messages) and the fields of each line of an .inp file.

    Blank lines and comments are skipped, and *INCLUDE files are expanded in place. `depth` is the
    number of includes that led to this file.
    """
    text = read_text(path, most_megabytes=MOST_MEGABYTES)[0]
    for number, line in enumerate(text.split("\n"), 1):
        place = f"{path.name}, line {number}" if depth else f"line {number}"
        fields = [x.strip() for x in line.strip().rstrip(",").split(",")]
        if fields[0].upper() == "*INCLUDE":
            name = line.partition("=")[2].strip(' \t"').replace("\\", "/")
            try:
                if depth == DEEPEST_INCLUDE:
                    raise ModelError("the files include each other. Remove one *INCLUDE.")
                yield from _lines(path.parent / name, depth + 1)
            except ModelError as error:
                raise error.within(f"{place}: {name}") from None
        elif any(fields) and not fields[0].startswith("**"):
            yield place, fields


class _Deck:
    """The nodes, elements and sets read so far from an Abaqus input deck, by its own numbers."""

    def __init__(self) -> None:
        self.nodes: dict[int, list[float]] = {}
        self.elements: dict[int, list[int]] = {}
        self.sets: dict[str, dict[str, list[int]]] = {"NSET": {}, "ELSET": {}}
        self._spellings: dict[tuple[str, str], str] = {}

    def _set(self, kind: str, name: str) -> list[int]:
        """Return the member list of a named node or element set, creating it if it is new.

        `kind` is "NSET" or "ELSET". Names ignore case, and a set that is named again is extended.
        """
        spelt = self._spellings.setdefault((kind, name.upper()), name)
        return self.sets[kind].setdefault(spelt, [])

    def add(self, keyword: str, options: dict[str, str], fields: list[str]) -> None:
        """Add one data line of an .inp file, given the `keyword` and `options` it stands under."""
        if keyword in _REFUSED_KEYWORDS or options.get("SYSTEM", "R").upper() != "R":
            raise ModelError(f"this *{keyword} is not read. Write out all nodes in global axes.")
        if keyword in self.sets:
            self._set(keyword, options[keyword]).extend(self._listed(keyword, options, fields))
        if keyword not in ("NODE", "ELEMENT"):
            return
        number, kind = int(fields[0]), "NSET" if keyword == "NODE" else "ELSET"
        if number in (self.nodes if keyword == "NODE" else self.elements):
            raise ModelError(f"{keyword.lower()} {number} stands twice. Export one part only.")
        if keyword == "NODE":
            self.nodes[number] = [float(x or 0) for x in [*fields, "", "", ""][1:4]]
        elif found := _LINE_TYPE.fullmatch(options["TYPE"].upper()):
            # Any node after these only gives the element's orientation.
            count = 3 if found[1] == "2" or found[2] == "3" else 2
            self.elements[number] = [int(fields[i + 1]) for i in range(count)]
        else:
            raise ModelError(f"it has {options['TYPE']} elements. Mesh it with beams only.")
        if kind in options:
            self._set(kind, options[kind]).append(number)

    def _listed(self, kind: str, options: dict[str, str], fields: list[str]) -> Iterator[int]:
        """Yield the node or element numbers that one data line of an *NSET or *ELSET stands for."""
        if "GENERATE" in options:
            first, last, step = map(int, [*fields, "1"][:3])
            known = self.nodes if kind == "NSET" else self.elements
            yield from (x for x in sorted(known) if x in range(first, last + 1, step))
            return
        for text in (x.strip('"') for x in fields if x):
            if text.isdigit():
                yield int(text)
            elif (kind, text.upper()) in self._spellings:
                yield from dict.fromkeys(self._set(kind, text))
            else:
                raise ModelError(f"there is no set {text!r} above. Define it first.")


def read_abaqus(path: Path) -> MeshListing:
    """Read an Abaqus or CalculiX .inp file, whose element sets become the groups of lines.

    Keywords that do not define the mesh, such as loads, are skipped.
    """
    deck, keyword, options = _Deck(), "", dict[str, str]()
    for place, fields in _lines(path):
        if fields[0].startswith("*"):
            keyword, pairs = fields[0][1:].strip().upper(), (x.partition("=") for x in fields[1:])
            options = {key.strip().upper(): value.strip(' "') for key, _, value in pairs}
            continue
        try:
            deck.add(keyword, options, fields)
        except ModelError as error:
            raise error.within(place) from None
        except (ValueError, KeyError, IndexError):
            raise ModelError(f"{place}: this is no data of *{keyword}. Export it again.") from None
    point, line = ({x: i for i, x in enumerate(known)} for known in (deck.nodes, deck.elements))
    try:
        return MeshListing(
            np.array(list(deck.nodes.values())).reshape(-1, 3),
            [[point[x] for x in element] for element in deck.elements.values()],
            {name: [line[x] for x in found] for name, found in deck.sets["ELSET"].items()},
            {},
            {name: [point[x] for x in found] for name, found in deck.sets["NSET"].items()},
        )
    except KeyError as error:
        raise ModelError(
            f"it refers to a node or an element {error} that is not there. Export it again."
        ) from None
