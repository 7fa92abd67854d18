"""Which outputs decide whether a case passes, and so which warnings matter in that case."""

from collections.abc import Iterable

from ...core.notices import Concern, Notice
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ..input.cases import Output
from ..input.stages import chain, is_followed, judged_by
from ..input.tables import Tables


def is_utilisation(output: Output) -> bool:
    """Whether an output is a member's utilisation: a dimensionless ratio that fails above 1."""
    return bool(output.members) and output.unit == "-"


def _is_movement(output: Output) -> bool:
    """Whether an output is a displacement, rotation or strain, other than a fender's."""
    quantity = QUANTITIES[output.quantity]
    return not output.fender and (not quantity.factored or quantity.unit == "m/m")


def _read_by(margins: Iterable[object]) -> set[str]:
    """Return the names of the outputs and parameters that some limit state expressions use."""
    return {name for x in margins for name in getattr(x, "names", ())}


def voids(notice: Notice, limit_state: str, margin: object) -> bool:
    """Whether a warning casts enough doubt on a limit state that it cannot be reported as met.

    `margin` is the limit state's expression. A mere remark does not, nor does a warning on input
    with no effect, on an output that `margin` does not use, or on another limit state.
    """
    table, name, *_ = (*notice.place.split("."), "")
    bears = {"outputs": name in _read_by([margin]), "limit_states": name == limit_state}
    return notice.voids_verdict and bears.get(table, True)


class Relevance:
    """The outputs that decide whether one case passes, and the warnings that matter to them."""

    def __init__(self, model: Tables, case: str | None) -> None:
        self._outputs, read = model.outputs, _read_by(judged_by(model, case).values())
        elsewhere = _read_by(model.limit_states.values()) - read
        self.counted = [x for x in model.outputs if x not in elsewhere]
        """The names of the outputs that apply in this case: all but those that are used only by the
        limit states of other cases."""
        self.checks = [x for x in self.counted if is_utilisation(model.outputs[x])]
        """The names of the member utilisations that apply in this case. Each fails above 1."""
        self._decisive = {*read, *self.checks}
        for later in model.cases if is_followed(model, case) else ():
            if case in chain(model, later):
                read |= _read_by(judged_by(model, later).values())
        moves = any(_is_movement(x) for name, x in model.outputs.items() if name in read)
        self.needs_stiffness = moves or self._decisive.isdisjoint(model.outputs)
        """Whether the stiffness must be accurate in this case. It must if a limit state of this
        case or of a later stage uses a displacement or a strain. It must also if no output decides
        whether the case passes, since any may then be of interest."""

    def needs_second_order(self) -> bool:
        """Whether the verdict needs P-delta effects from the analysis.

        It does not if every judged output is a check that allows for them by its buckling length.
        """
        judged = [x for name, x in self._outputs.items() if name in self._decisive]
        return not (judged and all(x.amplifies for x in judged))

    def checked(self, quantities: Iterable[str]) -> set[str]:
        """Return the members that this case checks, in all terms, by one of the `quantities`."""
        own = (self._outputs[x] for x in self.counted if x in self._decisive)
        found = (x for x in own if x.quantity in quantities and x.term is None)
        return {member for x in found for member in x.members or ()}

    def of(self, notice: Notice) -> Notice | None:
        """Return a warning as it applies in this load case, or None if it does not apply.

        It does not if it is about an output that only other cases' limit states use. One about an
        output that is neither a utilisation nor used by a limit state is lowered to a remark.
        """
        table, _, name = notice.place.partition(".")
        name = name.partition(".")[0]
        if table != "outputs" or name in self._decisive:
            return notice
        return Notice(notice, Concern.REMARK, notice.place) if name in self.counted else None

    def among(self, notices: Iterable[Notice]) -> list[Notice]:
        """Return the warnings that apply in this load case.

        One about an output that does not decide whether the case passes is lowered to a remark.
        """
        return list(filter(None, map(self.of, notices)))
