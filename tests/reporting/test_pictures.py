"""Drawings and charts: what they show, and that their labels can be read."""

from itertools import combinations

import numpy as np
import pytest
from builders import changed, example
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from pytest import approx

import jettyfem as jf
from jettyfem.reporting.pictures.figures import STYLE
from jettyfem.reporting.plots import pictures

LONG = "a name that goes on and on, as some do that are pasted from a drawing list " * 2


def labels(figure):
    """Each text that is drawn, with its box."""
    drawn, draw = {}, Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            drawn[text] = text.get_window_extent(renderer)
        draw(text, renderer)

    with rc_context(STYLE), pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        FigureCanvasAgg(figure).draw()
    return [(x.get_text(), box.padded(-1.0)) for x, box in drawn.items()]


def faults(figure):
    found = labels(figure)
    cut = [x for x, box in found if figure.bbox.count_contains(box.get_points()) < 2]
    met = [(a, b) for (a, x), (b, y) in combinations(found, 2) if x.overlaps(y)]
    for axes in figure.axes:
        named = axes.get_xlabel() + "".join(
            x.get_xlabel() for x in axes.get_shared_x_axes().get_siblings(axes)
        )
        cut += ["no unit"] * ("[" not in named + axes.get_ylabel())
    return cut + met


def yielding_dolphin():
    case = example("dolphin").cases["berthing"]
    ship = case.berthing.replace(energy=1300.0)
    return changed("dolphin", {"cases": {LONG: {"berthing": ship, "yielding": True}}}).solve()


SUBJECTS = {
    "raked piles": lambda: example("mooring_dolphin").solve("ULS_5"),
    "a wharf": lambda: example("container_wharf").solve("SLS_11"),
    "a staged wall": lambda: example("staged_wall").solve("unloaded"),
    "ties": lambda: example("trestle").solve("taut"),
    "a column": lambda: example("annular_pier").solve(),
    "yielding": yielding_dolphin,
    "a run": lambda: example("dolphin").problem().solve("mc", samples=2000, seed=1),
}


@pytest.mark.parametrize("name", SUBJECTS)
def test_no_label_covers_another_or_is_cut_off_and_axes_have_units(name):
    assert {
        kind: x for kind, draw in pictures(SUBJECTS[name]()).items() if (x := faults(draw()))
    } == {}


def test_a_section_is_to_its_scale_and_has_the_seabed_and_the_levels():
    figure = jf.plot(example("container_wharf"), "structure")
    axes, texts = figure.axes[-1], [text for text, _ in labels(figure)]
    metre = np.diff(axes.transData.transform([(0, 0), (1, 1)]), axis=0)[0] / figure.dpi * 0.0254
    assert 1.0 / metre == approx([float(axes.get_title().rpartition("1:")[2])] * 2)
    seabed = axes.lines[0].get_xydata().T
    assert np.interp([-3, 10, 33], *seabed) == approx([-15, -10, 0], abs=0.01)
    for text in ("-15.00 seabed", "-35.00 toe", "fender F", "P1_6", "api_sand, φ 36°"):
        assert text in texts


def test_a_plan_names_every_pile_of_a_long_deck():
    model = example("pile_deck")
    assert {x.get_text() for x in jf.plot(model, "plan").texts} >= set(model.piles)


def test_a_skew_beam_is_drawn_along_its_own_axis():
    model = example("berthing_beam")
    turned = {k: (0.8 * x + 5e5, 0.6 * x + 4e6, z) for k, (x, _, z) in model.nodes.items()}
    figure = jf.plot(model.replace(nodes=turned), "plan")
    assert "x' at 36.9° from x" in figure.axes[0].get_title()
    assert faults(figure) == faults(jf.plot(model.replace(nodes=turned))) == []


def test_a_profile_shows_the_results():
    result = example("dolphin").solve()
    moment = jf.plot(result, "profile").axes[1]
    assert abs(moment.lines[0].get_xdata()).max() == approx(16518, rel=5e-3)
    with pytest.raises(jf.ModelError, match="Did you mean 'deformed'"):
        jf.plot(result, "deform")


def test_the_dots_of_an_envelope_lie_on_its_band():
    for axes in jf.plot(example("staged_wall").solve("unloaded"), "envelope").axes[:3]:
        low, high, dot = (x.get_xdata() for x in axes.lines[:3])
        assert dot[0] == approx(max(low.min(), high.max(), key=abs), rel=0.02)
