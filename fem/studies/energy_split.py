"""Split a ship's berthing energy among the fenders, the members, the soil and the ties."""

from typing import Any

from ..analysis.response import response_of
from ..input.definition import Definition
from ..input.stages import chain
from ..results.result import Result, solve


def _without_energy(model: Definition, case: str) -> Definition:
    """Return a copy of a model in which the ship of one case has no berthing energy.

    The cases that this case combines are copied and not changed, since an earlier stage may use
    them too.
    """
    cases: dict[str, Any] = dict(model.cases)

    def at_rest(name: str) -> Any:
        own, combine = model.cases[name], {}
        for part, factor in own.combine.items():
            cases[f"{part} at rest"] = at_rest(part).replace(part=True)
            combine[f"{part} at rest"] = factor
        ship = {"berthing": own.berthing.replace(energy=0.0)} if own.berthing else {}
        return own.replace(**ship, **({"combine": combine} if combine else {}))

    return model.replace(cases=cases | {case: at_rest(case)})


def has_berthed(result: Result) -> bool:
    """Whether a ship has exerted a berthing force in a result's own case, not an earlier stage."""
    return bool(result._solution and result._is_reached and result._solution.berthing_force > 0.0)


def ships_energy(result: Result) -> float:
    """Return the berthing energy of the ship in a result's case [kNm], or 0 if there is no ship."""
    ship = result._solution and result._solution.structure.case.berthing
    return float(ship.energy) if ship else 0.0


def energy_split(result: Result) -> dict[str, float]:
    """Return how much of a ship's absorbed energy has gone into each of `Result.energies` [kNm].

    Energy that was there before the berthing is not counted. The further key `rest` is what
    hysteretic soil has dissipated, less the work of friction and of other loads.
    """
    solution, model, case = result._solution, result._response.model, str(result.case)
    assert solution is not None
    before = dict.fromkeys(result.energies, 0.0)
    if solution.discretisation.system.preloaded or len(chain(model, case)) > 1:
        before = solve(response_of(_without_energy(model, case), case), result._given).energies
    gained = {key: x - before[key] for key, x in result.energies.items()}
    absorbed = ships_energy(result) * result.load_factor
    return gained | {"rest": absorbed - sum(gained.values())}
