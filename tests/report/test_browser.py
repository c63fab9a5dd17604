"""The reports in Chromium, with a log of all that they ask the network for."""

import json
import shutil
from pathlib import Path

import pytest
from support import CABLES, SQUARE, small_study

from windcolony import save_result

NAME = '<img src="http://127.0.0.1:9/x" onerror="document.title=1">'
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
sync_api = pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser):
    """Opens a folder's report. At the end of the test, no page may have fetched anything, or complained."""
    requests, complaints = [], []

    def open_report(folder, scripts=True):
        page = browser.new_context(java_script_enabled=scripts).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.goto(Path(folder, "report.html").absolute().as_uri())
        return page

    yield open_report
    assert requests and not complaints
    assert all(url.startswith("data:") or url.endswith("/report.html") for url in requests)


def test_the_map_zooms_and_names_each_turbine(opened):
    electrical = {"cables": [CABLES[1] | {"name": NAME}], "time_limit": 0, "substations": [[3000, 2000]]}
    study = small_study(name=NAME, electrical=electrical, site={"boundary": SQUARE, "depth": 25})
    result = study.evaluate([500, 3000, 5500], [500, 3000, 1000])
    save_result(result, "out")
    page = opened("out")
    assert page.title() == page.inner_text("h1") == NAME
    (x1, y1), (x2, y2), (x3, y3) = [
        (box["x"], box["y"]) for box in (c.bounding_box() for c in page.locator("circle").all())
    ]
    assert [x3 - x2, y1 - y2, (y1 - y3) * 5] == pytest.approx([x2 - x1] * 3, rel=0.01)

    page.locator("circle").nth(1).hover()
    told = page.inner_text("output")
    assert told.startswith(f"T2: AEP {result.aep_by_turbine[1]:.3f} GWh; wake loss ") and "depth 25.0 m" in told
    assert f"turbulence {result.turbulence_by_turbine[1]:.3f}" in told and f"m of {NAME} to " in told
    label, width = page.locator(".mark text").nth(1), page.locator("circle").nth(1).bounding_box()["width"]
    assert not label.is_visible()
    page.click("[aria-label='Zoom in']")
    assert label.is_visible() and page.locator("circle").nth(1).bounding_box()["width"] > 1.7 * width

    page.emulate_media(media="print")
    assert not page.is_visible("button") and page.pdf().startswith(b"%PDF")
    plain = opened("out", scripts=False)
    assert plain.is_visible("svg image") and plain.is_visible("td:text-is('T3')") and not plain.is_visible("button")


def test_choosing_a_point_shows_its_layout(opened):
    save_result(small_study(cross_check=False).sweep({"n_turbines": [3, 5], "name": [NAME]}, workers=1), "out")
    page = opened("out")
    assert page.locator(".panel:visible circle").count() == 5
    page.locator("svg:not(.zooms) circle").first.click()
    assert page.locator(".panel:visible circle").count() == 3 and NAME in page.inner_text(".panel:visible h3")
    page.locator("td a").last.click()
    assert page.locator(".panel:visible circle").count() == 5
    link = Path("out", page.get_attribute(".panel:visible p a", "href"))
    assert json.loads(link.with_name("summary.json").read_text())["n_turbines"] == 5
    assert opened("out", scripts=False).locator(".panel:visible").count() == 2
