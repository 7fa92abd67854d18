"""Read a CPT from the XML of the Dutch subsurface register, BRO."""

from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DTDForbidden
from defusedxml.ElementTree import fromstring

from ...core.errors import ModelError
from .headings import other_sensor_warning
from .over_water import with_water_depth
from .sounding import Sounding, assembled, chosen, number, numbers, require_few

VALUES, VOID = 25, -999999.0
"""The number of values in a row of a BRO CPT (VALUES), and the mark of a missing one (VOID)."""
COLUMNS = {
    "depth": (0, 1.0),
    "vertical": (1, 1.0),
    "qc": (3, 1e3),
    "fs": (18, 1e3),
    "u2": (22, 1e3),
}
"""For each CPT quantity, its index in a row of BRO-XML and the factor that converts it to m or
kPa."""
OTHER_SENSORS = {"porePressureU1": 21, "porePressureU3": 23}
"""The index in a row of BRO-XML of the pore pressures u1 and u3, which only draw a warning."""
MOST_ELEMENTS = 200_000


def _parsed(text: str) -> Element:
    """Parse XML text and return its root element, with the namespaces removed from all tags.

    A DOCTYPE is refused, so no entity is ever expanded or fetched.
    """
    if text.count("<") - text.count("</") > MOST_ELEMENTS:
        raise ModelError(f"it has over {MOST_ELEMENTS} XML elements. Give one sounding a file.")
    try:
        root = fromstring(text.lstrip(), forbid_dtd=True)
    except DTDForbidden:
        raise ModelError("it has a DOCTYPE, whose entities are never read. Remove that.") from None
    except ParseError as error:
        raise ModelError(f"not valid XML: {error}. Fetch the file again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(record: Element, tag: str) -> str:
    return next(((x.text or "").strip() for x in record.iter(tag)), "")


def _value(record: Element, tag: str) -> float | None:
    return number(text, tag) if (text := _text(record, tag)) else None


def read_bro_xml(text: str, wanted: str, warnings: list[str]) -> Sounding:
    """Read a CPT from BRO-XML text. `wanted` is its broId, or "" if the file has only one.

    Dissipation tests, which have a `values` element too, are skipped.
    """
    root = _parsed(text)
    records = [x for x in root.iter() if x.find("conePenetrometerSurvey") is not None] or [root]
    names = [_text(x, "broId") or str(i) for i, x in enumerate(records, 1)]
    record = records[chosen(names, wanted)]
    results = list(record.iter("cptResult"))
    if len(results) != 1:
        raise ModelError(f"it has {len(results)} of cptResult. A CPT of the BRO has one.")
    marks = next((x.attrib for x in results[0].iter("TextEncoding")), {})
    end, between = marks.get("blockSeparator") or ";", marks.get("tokenSeparator") or ","
    rows = [x for x in _text(results[0], "values").split(end) if x.strip()]
    require_few(len(rows))
    mark = marks.get("decimalSeparator") or "."
    cells, lines = [x.replace(mark, ".").split(between) for x in rows], range(1, len(rows) + 1)
    for line, size in enumerate(map(len, cells), 1):
        if size != VALUES:
            raise ModelError(f"row {line} has {size} values, not {VALUES}. Fetch the file again.")
    columns = {"area_ratio": np.array(_value(record, "coneSurfaceQuotient"), dtype=float)}
    for key, (place, unit) in COLUMNS.items():
        values = numbers([x[place].strip() for x in cells], lines, key, "row")
        columns[key] = np.where(values == VOID, np.nan, values * unit)
    for name, place in OTHER_SENSORS.items() if np.isnan(columns["u2"]).all() else ():
        if np.any(numbers([x[place].strip() for x in cells], lines, name, "row") > VOID):
            warnings.append(other_sensor_warning(name))
    header = {"surface": _value(record, "offset"), "predrilled": _value(record, "predrilledDepth")}
    return with_water_depth(
        assembled(columns, warnings, name=_text(record, "broId"), **header),
        _value(record, "waterDepth"),
        _text(record, "localVerticalReferencePoint"),
        "Give `waterbodem` as its localVerticalReferencePoint, with depths below the bed.",
    )
