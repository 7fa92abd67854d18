"""Recognise the columns of a CPT table by their headings, in the many spellings that are in use."""

import re
from collections.abc import Collection, Iterable

from ...core.errors import ModelError
from ...core.input.units import STRESS, unit_of
from ...core.io.headings import unit_in
from .sounding import BOUNDS, OLD_UNITS

SPELLINGS = {
    "depth": "depth z penetration penetrationlength length testlength sondeerlengte diepte",
    "qc": "qc coneresistance conetipresistance tipresistance cone conusweerstand",
    "fs": "fs sleevefriction localfriction sleeve friction plaatselijkewrijving lokalewrijving "
    "sleeveresistance sidefriction kleef",
    "u2": "u2 porepressureu2 porewaterpressureu2 waterspanningu2 pwp2",
    "u": "u porepressure porewaterpressure waterspanning pwp",
    "qt": "qt",
    "level": "level elevation",
    "name": "name id sounding cpt cptid test testid location",
}
"""The headings that are accepted for each CPT column, in lower case and without punctuation."""
KEYS = {word: key for key, words in SPELLINGS.items() for word in words.split()}
MEANINGS = {"fs": "the sleeve friction", "u2": "the pore pressure behind the cone"}
_RESEMBLES = {
    "fs": re.compile(r"fric|sleeve|wrijving|kleef|reibung|frottement|\bf ?[st]\b"),
    "u2": re.compile(r"pore|pwp|piezo|water ?(pres|spanning|druk)|interstit|\bu ?[2wd]?\b"),
}
_OTHER_SENSOR = re.compile(r"\b(u|pwp) ?[13]\b")
_DERIVED = re.compile(
    r"ratio|getal|angle|index|excess|hydrostatic|stress|sig|\u03c3|modulus|strength"
    r"|\b(q ?[cten]|qnet|u ?[0o]|du|[sc] ?u|g ?0|gmax|sv\w*|rf|bq)\b"
)
_BRACKETED = re.compile(r"(.*?)[\[(]([^\[\]()]*)[\])]")
_TRAILING = re.compile(r"(.*?)[_ ,/]+(?:in )?((?:[kM]?N/mm?[2²])|[A-Za-z]{1,3})", re.IGNORECASE)

Headings = dict[str, list[tuple[int, str]]]
"""For each CPT quantity (such as "qc"), the index and the unit of each table column that may hold
it."""


def _key(name: str) -> str | None:
    """Return the CPT quantity (such as "qc") that a heading without its unit names, or None."""
    words = re.findall(r"[a-z0-9]+", name.lower())
    parts = {KEYS.get("".join(x)) for x in (words[:-1], words[-1:])}  # "Cone resistance qc"
    return KEYS.get("".join(words)) or (parts.pop() if len(parts) == 1 else None)


def _tidied(cell: str) -> str:
    return " ".join(cell.split()).strip("# ")[:80]


def _with_unit(heading: str) -> list[tuple[str, ...]]:
    """Return each possible (name, unit) split of a heading such as "qc [MPa]" or "qc_MPa"."""
    return [x.groups() for form in (_BRACKETED, _TRAILING) if (x := form.fullmatch(heading))]


def _words(heading: str) -> str:
    return re.sub(r"[\W_]+", " ", heading.lower())


def headings_of(cells: Iterable[str]) -> Headings:
    """Find the CPT quantities in a header row, each with the index and unit of its columns."""
    found: Headings = {}
    doubtful: Headings = {}  # As in "fs k Pa": refusing its unit is better than ignoring fs.
    for place, cell in enumerate(map(_tidied, cells)):
        if _OTHER_SENSOR.search(_words(cell)):
            continue
        for name, unit in ((cell, ""), *_with_unit(cell)):
            if key := _key(name):
                found.setdefault(key, []).append((place, unit.strip()))
                break
        else:
            name, *rest = re.split(r"[_ ]+", cell)
            doubtful.setdefault(name.lower(), [(place, "".join(rest))])
    return {key: x for key, x in doubtful.items() if key in BOUNDS} | found


def is_other_sensor(heading: str) -> bool:
    """Whether a heading names the pore pressure on the cone (u1) or above the sleeve (u3)."""
    return bool(_OTHER_SENSOR.search(_words(heading)))


def possible_keys(heading: str, unit: str, lacking: Collection[str]) -> list[str]:
    """Return which of the `lacking` CPT readings, fs and u2, an unrecognised column may hold.

    That is judged by the words in its heading, and by whether its unit is a pressure.
    """
    texts = [unit, *(x.strip() for _, x in _with_unit(_tidied(heading)))]
    units = [x for x in map(unit_in, texts) if x]
    is_pressure = any(x.lower() in OLD_UNITS for x in texts) or any(
        unit_of(x).dimension == STRESS for x in units
    )
    if (units and not is_pressure) or is_other_sensor(heading) or _DERIVED.search(_words(heading)):
        return []
    resembled = [key for key, form in _RESEMBLES.items() if form.search(_words(heading))]
    return [key for key in resembled or list(MEANINGS) * is_pressure if key in lacking]


def unread_column(heading: str, keys: Collection[str], cure: str) -> ModelError:
    """Return the `ModelError` for an unrecognised CPT column that may hold fs or u2 (`keys`).

    `cure` is the sentence that tells the user what to do.
    """
    meanings = " or ".join(f"{MEANINGS[key]}, {key}" for key in keys)
    return ModelError(f"the column {heading[:60]!r} may be {meanings}. {cure}")


class UnusedColumn(str):
    """The text of a warning about an ignored CPT column, which changes no reading.

    Unlike other warnings on a CPT file, it is not stored in the model or included in its hash.
    """


def other_sensor_warning(heading: str) -> str:
    """Return the warning for a CPT that has the pore pressure u1 or u3, but no u2."""
    return UnusedColumn(
        f"the pore pressure {heading[:60]!r} is not read, since only u2, behind the cone, can "
        "correct qc. So qt is taken as qc."
    )
