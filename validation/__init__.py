"""Cases with known answers, which `jettyfem validate` runs. None is a field measurement.

It imports `examples`, and `fem` and what lies below.
"""

from . import closed_forms, hand_statics, member_checks, plastic, programs, reliability, studies

CASES = {
    case.name: case
    for module in (
        closed_forms,
        hand_statics,
        plastic,
        member_checks,
        programs,
        reliability,
        studies,
    )
    for case in module.CASES
}
