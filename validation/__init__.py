"""Cases with known answers, and measured field tests, which `jettyfem validate` runs.

It imports `examples`, and `fem` and what lies below.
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
