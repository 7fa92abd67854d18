"""The model-file table of a rubber fender, which absorbs part of a ship's berthing energy."""

from ....core.input.audit import Audit
from ....core.input.schema import Positive, Table
from ....core.notices import Concern, Notice
from ....materials.curve import Curve, Ramp
from ....materials.pieces import FAR
from ....materials.points import Points, audit_points, through_points

# A generic cone, from catalogue data: fractions of the height and of the rated reaction.
CONE_DEFLECTION = (*(x / 100 for x in range(5, 75, 5)), 0.72, 0.75)
CONE_REACTION = tuple(
    x / 100 for x in (20, 39, 58, 76, 90, 98, 100, 98, 94, 90, 88, 88, 90, 96, 100, 110)
)


class Fender(Table):
    """A rubber fender on a `node`, with a `height` [m] and a rated `reaction` [kN].

    Its curve is given by `deflections` and `reactions`, as fractions of the height and of the rated
    reaction. The default is a generic cone fender.
    """

    node: str
    height: Positive
    reaction: Positive
    deflections: Points = CONE_DEFLECTION
    reactions: Points = CONE_REACTION

    def audit(self, audit: Audit, place: str) -> None:
        audit_points(self, ("deflections", "reactions"), audit, place)
        audit.require(
            self.deflections[-1] <= 1.0,
            lambda: f"{place}.deflections goes past 1. Give shares of the height, not per cent.",
        )
        audit.expect(
            self.reactions[-1] <= 5.0,
            lambda: Notice(
                f"{place}.reactions looks like per cent. Give shares.",
                Concern.DOUBTFUL_INPUT,
                f"{place}.reactions",
            ),
        )

    def curve(self) -> Curve:
        """Return the curve of the fender's reaction [kN] against its compression [m].

        Past the last point the fender bottoms out, with a stiffness of ten times its peak reaction
        over the last deflection.
        """
        last = self.deflections[-1]
        shape = through_points(self.deflections, self.reactions)
        bottomed = Ramp(last, FAR, 10.0 * shape.capacity / last)
        return Curve((*shape.pieces, bottomed), bounded=False).scaled(self.reaction, self.height)
