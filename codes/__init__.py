"""Design formulas from standards and the literature: berthing, actions, tubes and concrete.

Each formula takes numbers or arrays, and can be called from an expression in a model file. This
package imports only `core`, and does not load Numba.
"""

from ..core.input.expressions import register_function
from .actions import current_on_ship, ice_on_pile, pile_capacity, wind_on_crane, wind_on_ship
from .berthing import (
    added_mass_giraudet,
    added_mass_vasco_costa,
    berthing_energy,
    block_coefficient,
    contact_radius,
    eccentricity_factor,
    gyration_radius,
)
from .concrete import annular_capacity, crack_width, rectangular_capacity
from .tubes import gresnigt_strain, iso_bending_strength, iso_compressive_strength

__all__ = [
    "added_mass_giraudet",
    "added_mass_vasco_costa",
    "annular_capacity",
    "berthing_energy",
    "block_coefficient",
    "contact_radius",
    "crack_width",
    "current_on_ship",
    "eccentricity_factor",
    "gresnigt_strain",
    "gyration_radius",
    "ice_on_pile",
    "iso_bending_strength",
    "iso_compressive_strength",
    "pile_capacity",
    "rectangular_capacity",
    "wind_on_crane",
    "wind_on_ship",
]

for _name in __all__:
    register_function(globals()[_name])
