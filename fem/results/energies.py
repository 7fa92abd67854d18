"""Where the energy of a solved sample is stored."""

from ...core.aliases import Values
from .member_results import subinterval_table
from .solution import GAUSS_SHARES, GAUSS_WEIGHTS, Solution, SolvedSubinterval


def _strain_energy(subinterval: SolvedSubinterval, table: dict[str, Values]) -> Values:
    """Return the elastic strain energy per metre [kNm/m] for the section forces in `table`."""
    s = subinterval.section
    bending = (
        table["Mz"] ** 2 * s.bending_flexibility[0] + table["My"] ** 2 * s.bending_flexibility[1]
    )
    rest = table["N"] ** 2 * s.axial_flexibility + table["T"] ** 2 * s.twist_flexibility
    return 0.5 * (bending + rest + table["shear"] ** 2 * s.shear_flexibility)


def energies(solution: Solution) -> dict[str, float]:
    """Return the energy [kNm] stored in `fenders`, `members`, `soil` and `springs_and_ties`.

    In a case with yielding, the key `yielding` has the energy that members and ties have
    dissipated.
    """
    found = dict.fromkeys(("fenders", "members", "soil", "springs_and_ties"), 0.0)
    for member in solution.structure.members:
        for subinterval in solution.subintervals(member):
            density = _strain_energy(subinterval, subinterval_table(subinterval, GAUSS_SHARES))
            found["members"] += subinterval.length * float(GAUSS_WEIGHTS @ density)
    found["soil"] += sum(x.energy for x in solution.soil.values())
    found["soil"] += float(solution.base_loads.energy[solution.lengths > 0.0].sum())
    found["soil"] += sum(
        solution.springs[row].energy for row in solution.discretisation.toes.values()
    )
    for key, spring in solution.connectors().items():
        found["fenders" if key.kind == "fender" else "springs_and_ties"] += spring.energy
    if solution.yielded is not None:
        found["members"] += solution.yielded.stored_energy()
        found["yielding"] = solution.yielded.lost_energy()
    return found
