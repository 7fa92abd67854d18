"""The report and the 3D view in Chromium."""

import re
import shutil

import pytest
from builders import example

import jettyfem as jf

HOSTILE = "</title></script><script>owned=1</script><img src=x onerror=owned=1><b>&amp; %{x} $a^$"
QUIET = "--disable-background-networking --disable-component-update --disable-quic"
SCENE = "document.getElementById('view')"


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        arguments = [*QUIET.split(), "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=path, args=arguments)


@pytest.fixture
def opened(browser):
    """Opens a file. It must ask for nothing else, and draw no error."""
    page, faults = browser.new_page(viewport={"width": 1000, "height": 800}), []
    page.on("console", lambda x: x.type == "error" and faults.append(x.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda x: re.match("file:|data:|blob:", x.url) or faults.append(x.url))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert faults == []


def middle_of_the_view(page):
    page.locator("#view").scroll_into_view_if_needed()
    box = page.locator("#view canvas").first.bounding_box()
    return box["x"] + 0.5 * box["width"], box["y"] + 0.5 * box["height"]


def test_the_view_turns_and_changes_its_case_and_the_report_prints(opened, tmp_path):
    model = example("trestle")
    jf.report(tmp_path / "r.html", model, [model.solve(x) for x in model.cases])
    page = opened(tmp_path / "r.html")
    eye, most = f"{SCENE}.layout.scene.camera.eye", f"Math.max(...{SCENE}.data.at(-1).line.color)"
    (x, y), first = middle_of_the_view(page), page.evaluate(eye)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 150, y + 20, steps=4)
    page.mouse.up()
    page.wait_for_function(f"Math.abs({eye}.x - {first['x']}) > 0.1")
    turned = page.evaluate(eye)
    for case in model.cases:
        page.select_option("#view-case", case)
        moment = max(x["moment"].max() for x in model.solve(case).members.values())
        assert page.evaluate(most) == pytest.approx(moment, rel=0.01)
    page.select_option("#view-quantity", "Deflection")
    assert page.locator("#view .cbtitle").text_content() == "Deflection [mm]"
    moved = page.evaluate(f"{SCENE}.data.at(-1).y")
    page.locator("#view-scale").fill("0")
    assert (
        moved != page.evaluate(f"{SCENE}.data.at(-1).y") == page.evaluate(f"{SCENE}.data.at(-3).y")
    )
    assert page.evaluate(eye) == pytest.approx(turned, abs=0.05)

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 673, "height": 900})  # The text of an A4 page.
    assert not page.locator("#view").is_visible() and page.locator("img").first.is_visible()
    assert page.evaluate("document.body.scrollWidth") <= 673
    assert re.search(rb"/MediaBox \[0 0 59[45]\S* 84[12]", page.pdf(prefer_css_page_size=True))


def hostile():
    model = example("dolphin")
    return model.replace(
        title=HOSTILE,
        piles={HOSTILE: model.piles["P1"]},
        cases={HOSTILE: model.cases["push"]},
        outputs={"u": model.outputs["u"], HOSTILE: {"quantity": "yield", "members": [HOSTILE]}},
        limit_states={"<b>g": "0.7 - u"},
    )


@pytest.mark.parametrize("kind", ["results", "reliability"])
def test_names_stay_text_in_the_page_and_in_the_view(opened, tmp_path, kind):
    model = hostile()
    jf.report(
        tmp_path / "r.html", model, model.solve() if kind == "results" else model.problem().solve()
    )
    page = opened(tmp_path / "r.html")
    assert page.title() == page.locator("h1").inner_text() == HOSTILE
    assert page.locator("#view-case option").inner_text() == HOSTILE
    assert page.evaluate("[...document.images].every(x => x.naturalWidth > 0)")
    page.locator("#view-scale").fill("0")
    x, y = middle_of_the_view(page)
    for step in range(200):
        page.mouse.move(x + step % 5 - 2, y - step % 7)
        page.wait_for_timeout(50)
        if page.locator("#view .hovertext").count():
            break
    assert (
        page.locator("#view .hovertext").text_content().startswith(f"{HOSTILE} in {HOSTILE}Moment")
    )
    assert page.evaluate("typeof owned") == "undefined"


def test_the_view_shows_in_a_notebook(opened, tmp_path):
    scene = jf.view(hostile().solve())
    (tmp_path / "n.html").write_text(f"<meta charset=utf-8>{scene._repr_html_()}", "utf-8")
    frame = opened(tmp_path / "n.html").frame_locator("iframe")
    assert frame.locator("#view .cbtitle").text_content() == "Moment [kNm]"
    scene.save(tmp_path / "v.html")
    assert opened(tmp_path / "v.html").locator("#view canvas").count()
    with pytest.raises(jf.ModelError, match=r"Give it model\.solve"):
        jf.view(hostile())
