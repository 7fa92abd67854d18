"""Where the energy of a ship has gone."""

from typing import Any

from ..analysis.response import response_of
from ..input.definition import Definition
from ..input.stages import chain
from ..results.result import Result, solve


def _without_energy(model: Definition, case: str) -> Definition:
    """The cases that it combines are copied, since an earlier stage may use them too."""
    cases: dict[str, Any] = dict(model.cases)

    def stopped(name: str) -> Any:
        own, combine = model.cases[name], {}
        for part, factor in own.combine.items():
            cases[f"{part} at rest"] = stopped(part).replace(part=True)
            combine[f"{part} at rest"] = factor
        ship = {"berthing": own.berthing.replace(energy=0.0)} if own.berthing else {}
        return own.replace(**ship, **({"combine": combine} if combine else {}))

    return model.replace(cases=cases | {case: stopped(case)})


def has_berthed(result: Result) -> bool:
    """Whether a ship has pushed in this very case."""
    return bool(result._solution and result._is_reached and result._solution.berthing_force > 0.0)


def ships_energy(result: Result) -> float:
    """That of its case, or 0 with no ship."""
    ship = result._solution and result._solution.structure.case.berthing
    return float(ship.energy) if ship else 0.0


def energy_split(result: Result) -> dict[str, float]:
    """How much of the energy that was absorbed each of `Result.energies` has gained [kNm].

    The `rest` is what soil with a history has lost, less the work of friction and of other loads.
    """
    solution, model, case = result._solution, result._response.model, str(result.case)
    assert solution is not None
    before = dict.fromkeys(result.energies, 0.0)
    if solution.discretisation.system.preloaded or len(chain(model, case)) > 1:
        before = solve(response_of(_without_energy(model, case), case), result._given).energies
    gained = {key: x - before[key] for key, x in result.energies.items()}
    absorbed = ships_energy(result) * result.load_factor
    return gained | {"rest": absorbed - sum(gained.values())}
