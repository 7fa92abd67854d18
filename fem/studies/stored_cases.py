"""Find the load cases of a stored reliability run. Earlier releases record them only in a hash."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice, permutations
from typing import Any

from ...core.errors import JettyfemError
from ...reliability.base.space import Space
from ...reliability.runs.provenance import Provenance, identity_of
from ..analysis.response import response_of
from ..input.definition import Definition
from ..input.stages import judged_by, whole_cases
from .reliability_function import ResponseFunction, fingerprint_of

MOST_LISTS, MOST_PROBED = 20_000, 50
"""Limits on the search for a stored run's cases: lists of names to hash, and cases to solve."""
Cases = str | tuple[str, ...]
"""The load cases of a reliability run: one name (outputs are sampled too), or a tuple (margins)."""


def stored_cases(
    model: Definition, header: Mapping[str, Any], held: Mapping[str, float]
) -> Cases | None:
    """Return the load cases of the stored run with this header, or None if none of the model fit.

    `held` has the parameters that are held at fixed values. The cases that a run adds for the worst
    positions of moving loads are left out.
    """
    if "case" in header:
        single = header["case"] if header["case"] in model.cases else None
        return tuple(x for x in header["cases"] if x in model.cases) or single
    if "identity" in header:
        digest, variables = model._digest("targets"), model._parameters.with_values(held).random
        for cases in _candidates(model):
            if identity_of(fingerprint_of(digest, cases), variables, held) == header["identity"]:
                return cases
        return None
    probed = islice(model.cases, MOST_PROBED)
    return next((x for x in probed if _gives_the_stored_values(model, x, header, held)), None)


def _candidates(model: Definition) -> Iterator[Cases]:
    """Yield the choices of load cases that a stored run may have been made with.

    First comes each single case, then the default sets of all cases, and then ever longer lists of
    the names of cases and groups that a user could give.
    """
    yield from model.cases
    names = [*model.groups, *model.cases]
    actions = {x for case in model.cases.values() for x in case.uses}
    defaults = whole_cases(model), [*model.cases], [x for x in model.cases if x not in actions]
    lists = chain.from_iterable(permutations(names, count) for count in range(1, len(names) + 1))
    judged = {name for name in model.cases if judged_by(model, name)}
    for given in chain(defaults, islice(lists, MOST_LISTS)):
        cases = dict.fromkeys(x for name in given for x in model.groups.get(name, [name]))
        yield tuple(x for x in cases if x in judged)


def _gives_the_stored_values(
    model: Definition, case: str, header: Mapping[str, Any], held: Mapping[str, float]
) -> bool:
    """Whether `case` is the load case with which an old stored reliability run was made.

    The header of such a run (revision 0) does not name its case. It has only a hash, which covers
    the case's results at four points, so the case is solved there and the hashes are compared.
    """
    with suppress(JettyfemError):
        function = ResponseFunction(response_of(model, case))
        space = Space(function, model._parameters, model.correlations, model.systems, held)
        if space.trees.leaves.keys() >= set(names := header["limit_states"]):
            return bool(Provenance.of(space, names).model == header["model"])
    return False
