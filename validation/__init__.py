"""The cases that `jettyfem validate` runs: problems with known answers, and field load tests.

This package imports `examples`, `fem` and the layers below `fem`.
"""

from . import (
    closed_forms,
    field,
    hand_statics,
    member_checks,
    plastic,
    programs,
    recent_laws,
    reliability,
    studies,
)

CASES = {
    case.name: case
    for module in (
        closed_forms,
        hand_statics,
        plastic,
        member_checks,
        programs,
        recent_laws,
        field,
        reliability,
        studies,
    )
    for case in module.CASES
}
