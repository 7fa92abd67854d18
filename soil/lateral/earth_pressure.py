"""Elasto-plastic earth pressure on the faces of a wall (Kool 2011, 5.3.2.4)."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import POSITIVE
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, clip, is_zero
from ...materials.curve import Curve, Ramp
from ...materials.pieces import TINY
from ..base.keys import FrictionAngleOrZero, Modulus, Strength
from ..base.site import Site, derived, ends
from ..base.varying import Varying
from .law import Law

Coefficient = Annotated[Varying, POSITIVE] | None


class Face(NamedTuple):
    """The elasto-plastic earth pressure spring on one face of a wall, at one point.

    `rest` is the pressure at rest. It can fall by `to_active` and rise by `to_passive` [kPa].
    `modulus` is the modulus of subgrade reaction [kN/m3].
    """

    rest: Real = 0.0
    to_active: Real = 0.0
    to_passive: Real = 0.0
    modulus: Real = 1.0

    def scaled(self, share: Real) -> "Face":
        """Return a copy of this earth pressure spring with its pressures times `share`.

        `share` is the fraction of the point's length of wall that lies below the ground surface on
        this face. The modulus is not scaled.
        """
        return Face(
            share * self.rest, share * self.to_active, share * self.to_passive, self.modulus
        )


def coefficients(phi: Real, delta: Real = None) -> tuple[Real, Real, Real]:
    """Return the earth pressure coefficients Ka and Kp, normal to the wall, and K0 = 1 - sin(phi).

    Angles are in degrees. Without a wall friction angle `delta`, Ka and Kp are Rankine's. With one,
    the slip surfaces are curved: EN 1997-1:2004, C.2, for a vertical wall and level ground.
    """
    sine = np.sin(np.radians(phi))
    if delta is None:
        return (1.0 - sine) / (1.0 + sine), (1.0 + sine) / (1.0 - sine), 1.0 - sine
    friction, tangent = np.radians(np.minimum(delta, phi)), np.tan(np.radians(phi))
    turn = np.arcsin(np.minimum(np.sin(friction) / np.maximum(sine, TINY), 1.0))
    active, passive = turn - friction, turn + friction
    return (
        (1.0 - sine * np.cos(active)) / (1.0 + sine) * np.exp(-active * tangent),
        (1.0 + sine * np.cos(passive)) / (1.0 - sine) * np.exp(passive * tangent),
        1.0 - sine,
    )


def _require_order(ka: Real, kp: Real, audit: Audit, place: str) -> None:
    audit.require(
        ka <= kp,
        lambda: (
            f"{place}: Ka = {ka:g} is above Kp = {kp:g}. Give the smaller, active coefficient as "
            "`Ka` and the passive one as `Kp`."
        ),
    )


class EarthPressure(Law):
    """Soil layer `earth_pressure`: elasto-plastic springs on the faces of a wall.

    The pressure starts at rest (`K0`), and changes with the subgrade modulus `k` [kN/m3] until it
    is active (`Ka`) or passive (`Kp`). Coefficients that are not given follow from the friction
    angle `phi` and the wall friction `delta` [deg]. `c` is the cohesion [kPa].
    """

    model: Literal["earth_pressure"] = "earth_pressure"
    phi: FrictionAngleOrZero
    delta: FrictionAngleOrZero | None = None
    c: Strength = 0.0
    k: Modulus
    Ka: Coefficient = None
    Kp: Coefficient = None
    K0: Coefficient = None

    def audit(self, audit: Audit, place: str) -> None:
        for phi, delta in zip(ends(self.phi), ends(self.delta), strict=True):
            audit.expect(
                delta is None or delta <= phi,
                lambda: Notice(
                    f"{place}.delta is above `phi`, and is taken as equal to it.",
                    Concern.REMARK,
                    f"{place}.delta",
                ),
            )
        if self.Ka is None and self.Kp is None and self.K0 is None:
            return
        for at_end in (lambda x: ends(x)[0], lambda x: ends(x)[1]):
            ka, kp, k0 = self._coefficients(at_end)
            _require_order(ka, kp, audit, place)
            audit.expect(
                self.K0 is None or (k0 >= ka) & (k0 <= kp),
                lambda: Notice(
                    f"{place}.K0 does not lie between Ka and Kp, and is taken as the nearer.",
                    Concern.REMARK,
                    f"{place}.K0",
                ),
            )

    def _coefficients(self, at: Callable[[Any], Real]) -> list[Real]:
        """Return Ka, Kp and K0, given or by default. `at` evaluates a soil property at a point."""
        given, defaults = (self.Ka, self.Kp, self.K0), coefficients(at(self.phi), at(self.delta))
        return [own if x is None else at(x) for x, own in zip(given, defaults, strict=True)]

    def dependent_keys(self, design: Self) -> dict[str, Any]:
        """Return the user's Ka, Kp and K0, adjusted to the factored angles of `design`.

        Each changes in the same ratio as its default does. One that was not given stays None.
        """

        def scaled(index: int, given: Any) -> Any:
            def rule(value: Real, *angles: Real) -> Real:
                return value * coefficients(*angles[2:])[index] / coefficients(*angles[:2])[index]

            angles = self.phi, self.delta, design.phi, design.delta
            return None if given is None else derived(rule, given, *angles)

        return {key: scaled(i, getattr(self, key)) for i, key in enumerate(("Ka", "Kp", "K0"))}

    def face(self, site: Site) -> Face:
        """Return the pressure at rest, its limits and its modulus at a point on one wall face."""
        ka, kp, k0 = self._coefficients(site.at)
        cohesion = 2.0 * site.at(self.c)
        k0 = clip(k0, ka, kp)
        rest, to_active = k0 * site.stress, (k0 - ka) * site.stress
        if not is_zero(cohesion):
            to_active = np.minimum(to_active + cohesion * np.sqrt(ka), rest)
        to_passive = (kp - k0) * site.stress + cohesion * np.sqrt(kp)
        return Face(rest, to_active, to_passive, site.at(self.k))

    def curve(self, site: Site) -> Curve:
        """Return a p-y curve for a pile: the net earth pressure of both faces times its width.

        No spreading of the load beyond that width is allowed for.
        """
        _, to_active, to_passive, modulus = self.face(site)
        ramps = Ramp(0.0, to_active / modulus, modulus), Ramp(0.0, to_passive / modulus, modulus)
        peak_at = np.maximum(to_active, to_passive) / modulus
        return Curve(ramps, to_active + to_passive, peak_at).scaled(site.width)
