"""The distribution of a random parameter."""

import re
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...core.input.schema import (
    NOT_NEGATIVE,
    POSITIVE,
    Number,
    OptionalNumber,
    Rule,
    Table,
    as_number,
)
from ...core.tape.tracing import Real
from .families import FAMILIES, SHIFTABLE, start_of
from .truncation import Truncated

MOST_COMPONENTS = 5000
Spread = Annotated[OptionalNumber, NOT_NEGATIVE]
Size = Annotated[OptionalNumber, POSITIVE]
_DEFINING = ("mean", "std", "cov", "mu", "sigma", "location", "scale", "shape", "rate", "a", "b")


class Fractile(str):
    """A characteristic value given by name: "mean", or a fractile such as "5%"."""

    @property
    def words(self) -> str:
        """The fractile's name for use in a sentence: "mean", or for example "5 % fractile"."""
        return "mean" if self == MEAN else f"{self.rstrip('% ')} % fractile"


MEAN = Fractile("mean")


class Distribution(Table):
    """The probability distribution of a random parameter.

    Give `mean` with `std` or `cov`, or the family's own keys, such as `shape` and `scale`. `lower`
    and `upper` truncate it.
    """

    distribution: Literal[
        "normal",
        "lognormal",
        "gumbel",
        "gumbel_min",
        "weibull",
        "uniform",
        "exponential",
        "gamma",
        "beta",
    ]
    mean: OptionalNumber = None
    std: Spread = None
    cov: Spread = None
    mu: OptionalNumber = None
    sigma: Spread = None
    location: OptionalNumber = None
    scale: Size = None
    shape: Size = None
    rate: Size = None
    a: Size = None
    b: Size = None
    lower: OptionalNumber = None
    upper: OptionalNumber = None
    fixed: OptionalNumber = None
    fixed_probability: Annotated[
        OptionalNumber, Rule(lambda p: (p >= 0.0) & (p < 1.0), "from 0 to below 1")
    ] = None
    characteristic: Annotated[Any, WithJsonSchema({"type": ["number", "string"]})] = None
    """The parameter's characteristic value, which a case with partial factors uses: a number,
    "mean", or a fractile such as "5%" or "95%"."""
    per_event: bool = False
    size: Annotated[int, Field(ge=1, le=MOST_COMPONENTS)] | None = None
    correlation_length: Size = None
    spacing: Size = None
    positions: tuple[Number, ...] | None = None

    @field_validator("characteristic", mode="before")
    @classmethod
    def _read_characteristic(cls, value: Any, info: ValidationInfo) -> Any:
        """Parse the key `characteristic` as a `Fractile`, a number or an expression.

        A percentage is a fractile. But if the mean is in per cent too, only 5 % and 95 % are, and
        any other percentage is a plain value.
        """
        share = re.fullmatch(r"(\d{1,2}(?:\.\d+)?) ?%", value) if isinstance(value, str) else None
        in_per_cent = getattr(info.data.get("mean"), "unit", None) == "%"
        fractile = share and float(share[1]) > 0.0 and (share[1] in ("5", "95") or not in_per_cent)
        if fractile or value == MEAN:
            return Fractile(value)
        return None if value is None else as_number(value)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        name, keys = self.distribution, {key for key, value in self if value is not None}
        given = keys & {*_DEFINING, *(("lower", "upper") if name == "uniform" else ())}
        native = FAMILIES[name].native
        if name in SHIFTABLE and not (name == "exponential" and given & {"std", "cov"}):
            given -= {"location"}
        ways = [{"mean", "std"}, {"mean", "cov"}, set(native)]
        if name == "exponential":
            ways.append({"mean"})
        if given not in ways:
            raise ModelError(
                f"give `mean`, and one of `std` and `cov`; or else `{'` and `'.join(native)}`."
            )
        if name == "beta" and not {"lower", "upper"} <= keys:
            raise ModelError("a beta distribution needs `lower` and `upper`.")
        if len(keys & {"fixed", "fixed_probability"}) == 1:
            raise ModelError("give `fixed` and `fixed_probability` together.")
        spatial = keys & {"correlation_length", "spacing", "positions"}
        placed = self.size and (self.positions is None or len(self.positions) == self.size)
        if spatial and not (placed and len(spatial) == 2 and "correlation_length" in spatial):
            raise ModelError(
                "`correlation_length` goes with `size`, and with `spacing` or that many "
                "`positions`."
            )
        return self

    def audit(self, audit: Audit, place: str) -> None:
        name = self.distribution
        if self.lower is not None and self.upper is not None:
            audit.require(self.lower < self.upper, lambda: f"{place}.lower must be below `upper`.")
        starts = name in SHIFTABLE and (name != "exponential" or self._deviation() is None)
        start = start_of(self)
        if starts and self.upper is not None:
            audit.require(
                self.upper > start,
                lambda: f"{place}.upper must be above {start:g}, where this {name} starts.",
            )
        if self.mean is None:
            return
        if starts:
            audit.require(
                self.mean > start, lambda: f"{place}.mean must be above {start:g} for a {name}."
            )
        if name == "beta":
            room = (self.mean - self.lower) * (self.upper - self.mean)
            audit.require(
                self._deviation() ** 2 < room,
                lambda: f"{place}: this mean and deviation do not fit between `lower` and `upper`.",
            )

    def _deviation(self) -> Real:
        """Return the standard deviation from `std` or `cov`, or None if neither is given."""
        return self.std if self.cov is None else abs(self.mean) * self.cov

    @property
    def _bounds(self) -> tuple[Real, Real]:
        return (
            -np.inf if self.lower is None else self.lower,
            np.inf if self.upper is None else self.upper,
        )

    def nominal(self) -> Real:
        """Return the value for a deterministic run: the untruncated mean, clipped to the bounds.

        A `fixed` value is averaged in with its probability.
        """
        mean = FAMILIES[self.distribution].mean(self) if self.mean is None else self.mean
        mean = np.minimum(np.maximum(mean, self._bounds[0]), self._bounds[1])
        return mean if self.fixed is None else mean + self.fixed_probability * (self.fixed - mean)

    def at_fractile(self, where: Any) -> Real:
        """Return the variable's value at the `Fractile` `where`. A number is returned as it is."""
        if not isinstance(where, Fractile):
            return where
        if where == MEAN:
            return self.nominal()
        return self.at(np.float64(NormalDist().inv_cdf(float(where.rstrip("% ")) / 100.0)))[()]

    def _arguments(self) -> tuple[Real, ...]:
        """Return the arguments of the SciPy distribution: its shapes, then `loc` and `scale`."""
        family = FAMILIES[self.distribution]
        if self.mean is None:
            return family.from_native(self)
        std = self._deviation()
        if std is None:  # An exponential, given by its mean alone.
            std = self.mean - start_of(self)
        return family.from_moments(self, np.asarray(self.mean), np.asarray(std))

    @property
    def _is_truncated(self) -> bool:
        """Whether `lower` or `upper` truncates the distribution, and is not its natural end."""
        bounded = self.lower is not None or self.upper is not None
        return bounded and self.distribution not in ("uniform", "beta")

    def _roughly_at(self, u: Any) -> Any:
        """Return rough values for standard normals `u`, if possible without importing SciPy."""
        if (std := self._deviation()) is None:
            return self.at(u)
        room = self.nominal() - start_of(self)
        moves = room * np.expm1(u * std / room) if self.distribution in SHIFTABLE else u * std
        return np.clip(self.nominal() + moves, *self._bounds)

    def at(self, u: Any) -> Any:
        """Transform standard normal values `u` into values of this variable, x = F^-1(Phi(u)).

        The result is NaN where the distribution's own parameters are impossible.
        """
        from scipy import special

        with np.errstate(all="ignore"):
            arguments, name = self._arguments(), self.distribution
            if name in ("normal", "lognormal") and not self._is_truncated and self.fixed is None:
                unit = u if name == "normal" else np.exp(arguments[0] * u)
                return np.where(arguments[-1] >= 0.0, arguments[-2] + arguments[-1] * unit, np.nan)
            # Both tails are carried, since 1 - p has no digits left far out in the upper one.
            below, above = special.ndtr(u), special.ndtr(-u)
            law = Truncated(name, arguments, self._bounds if self._is_truncated else None)
            if self.fixed is not None:
                rest, under = 1.0 - self.fixed_probability, law.cdf(self.fixed)
                low, high = below < rest * under, above < rest * (1.0 - under)
                below, above = (
                    np.where(low, below / rest, 1.0 - above / rest),
                    np.where(low, 1.0 - below / rest, above / rest),
                )
                at_fixed = ~(low | high)
            values = law.quantile(below, above)
            if self.mean is not None and self._deviation() is not None:
                values = np.where(self._deviation() == 0.0, self.mean, values)
            values = np.clip(values, *self._bounds)
            return values if self.fixed is None else np.where(at_fixed, self.fixed, values)
