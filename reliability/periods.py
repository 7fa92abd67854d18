"""The reference period of a reliability run: its number of load events and of years."""

from typing import NamedTuple

import numpy as np

from ..core.errors import ModelError
from ..core.input.audit import Audit
from ..core.input.schema import resolve
from .base.space import Space
from .variables.evidence import AGE, MOST_YEARS
from .variables.tables import RandomTables


class Period(NamedTuple):
    """A reference period: a number of load events, such as berthings, and a number of years.

    `events` is None for a single event. `years` is None unless the period is analysed year by year.
    """

    events: float | None
    years: int | None

    def covers(self, other: "Period") -> bool:
        """Whether this period has at least as many events and as many years as `other`."""
        has_the_events = (self.events or 1.0) >= (other.events or 1.0)
        return has_the_events and (self.years or 0) >= (other.years or 0)

    def __str__(self) -> str:
        events = f"{self.events:g} events" if self.events else "one event"
        return events + f" in {self.years} year{'s' * (self.years != 1)}" * bool(self.years)


def _written_events(tables: RandomTables, space: Space) -> float | None:
    events = resolve(tables.events, space.parameters.scope({}), audit := Audit(), "events")
    audit.stop_on_errors()
    return None if events is None else float(events)


def yearly_events(tables: RandomTables, space: Space) -> float | None:
    """Return the number of load events per year, which is 1 if the model gives no `events`.

    Return None if the model gives `events` but not the `years` that they take.
    """
    events = _written_events(tables, space)
    return 1.0 if events is None else tables.years and events / tables.years


def period_of(
    tables: RandomTables, space: Space, events: float | None = None, years: int | None = None
) -> Period:
    """Return the validated reference period: the model's own, unless `events` or `years` is given.

    If only `years` is given, the model's number of events per year is kept.
    """
    if years is not None and not (isinstance(years, int | np.integer) and 1 <= years <= MOST_YEARS):
        raise ModelError(f"years = {years!r} must be a whole number from 1 to {MOST_YEARS}.")
    if events == 1.0 and years is None:
        return Period(None, None)
    years, has_per_event = years or tables.years, bool(space.per_event.any())
    if events is None and years:
        if (rate := yearly_events(tables, space)) is None:
            raise ModelError(
                "the file does not say how many years its `events` take. Give `years` beside them."
            )
        events = rate * years if has_per_event or tables.events is not None else None
    elif events is None:
        events = _written_events(tables, space)
    if events is not None and not 1.0 <= events < np.inf:
        raise ModelError(f"events = {events} must be 1 or more.")
    if events is not None and events > 1.0 and not has_per_event:
        raise ModelError(
            "`events` is given, but nothing is drawn anew. Give a parameter per_event = true."
        )
    if years and events is not None and events < years:
        raise ModelError(
            f"{events:g} events in {years} years are fewer than one a year. Leave `events` out, "
            "and give the load `fixed = 0`, with the `fixed_probability` of a calm year."
        )
    if years and not has_per_event and AGE not in space.parameters.definitions:
        raise ModelError(
            f"nothing changes with the years. Give a parameter per_event = true, or use one named "
            f"{AGE}."
        )
    return Period(float(events) if events and events > 1.0 else None, years and int(years))
