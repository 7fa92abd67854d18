"""Piles, dolphins, jetties and wharves: nonlinear frames on p-y soil, and their reliability."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.version import __version__ as __version__

# Each name is imported when it is first used, which keeps `import jettyfem` quick.
_EXPORTS = {
    "reporting.plots": ("plot",),
    "reporting.report": ("report",),
    "reporting.scene": ("view", "Scene"),
    "core.errors": ("JettyfemError", "ModelError", "ConvergenceError"),
    "fem.model": ("load", "Model"),
    "fem.analysis.response": ("Response",),
    "fem.results.result": ("Result",),
    "fem.studies.summary": ("Summary",),
    "fem.studies.pile_study": ("PileStudy",),
    "fem.studies.section_study": ("SectionStudy",),
    "fem.input.parts.components": ("Pile", "Segment", "Beam", "Spring", "Tie", "Link", "Wall"),
    "fem.input.cases": ("Case", "Combination", "Output"),
    "fem.input.parts.loads": ("Load", "Berthing"),
    "elements.sections.properties": ("Material", "Tube", "Circle", "General"),
    "elements.sections.sheet": ("Sheet",),
    "elements.sections.concrete": ("Rectangle", "Annulus", "FilledTube", "Octagon"),
    "elements.sections.i_section": ("ISection",),
    "fem.input.parts.fender": ("Fender",),
    "reliability.variables.distributions": ("Distribution",),
    "reliability.variables.correlation": ("Correlation",),
    "reliability.variables.systems": ("Gate",),
    "reliability.variables.evidence": ("Evidence",),
    "reliability.problem": ("Problem",),
    "reliability.base.estimate": ("Estimate",),
    "reliability.base.summary": ("Reliability",),
    "reliability.integral": ("failure_integral",),
    "soil.profile": ("Soil",),
    "soil.cpt.reading": ("read_cpt",),
    "soil.cpt.sounding": ("Sounding",),
    "soil.base.factors": ("SoilFactors",),
    "soil.lateral.catalogue": ("Layer",),
}
__all__ = [name for names in _EXPORTS.values() for name in names]

if TYPE_CHECKING:
    from .fem.model import Model as Model
    from .fem.model import load as load


def __getattr__(name: str) -> Any:
    if name == "codes":
        return import_module(".codes", __name__)
    for module, names in _EXPORTS.items():
        if name in names:
            import_module(".codes", __name__)  # Registers functions that expressions may call.
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
