"""The page in a real browser: no errors, no requests, and the controls work."""

import re
import shutil
import subprocess

import pandas as pd
import pytest
from coast import coast

import railflow

PICTURE = "document.querySelector('canvas').toDataURL()"


@pytest.fixture
def show(browser, tmp_path):
    page, trouble, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def open_report(result):
        railflow.write_report(result, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def plan():
    return railflow.divert(railflow.load("paper-maintenance"), railflow.Maintenance("2-5", 2e5))


def picture(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(PICTURE)


def test_views_zoom_and_pan_change_the_map(show, plan):
    page = show(plan)
    assert "+2.64 million CNY a day" in page.inner_text("#headline")
    seen = [picture(page)]
    for button in ("Before", "After", "Zoom in"):
        page.get_by_role("button", name=button, exact=True).click()
        seen.append(picture(page))
    page.locator("canvas").drag_to(page.locator("canvas"), target_position={"x": 300, "y": 200})
    assert len({*seen, picture(page)}) == 5


def test_hover_gives_a_links_figures(show, plan):
    page = show(plan)
    (x1, y1), (x2, y2) = page.evaluate("map.paths[1]")
    page.locator("canvas").hover(position={"x": (3 * x1 + x2) / 4, "y": (3 * y1 + y2) / 4})
    assert "89,734" in page.inner_text("#tip") and "2-5" in page.inner_text("#tip")


def test_a_click_shows_a_shipments_routes(show, plan):
    page = show(plan)
    page.get_by_role("cell", name="A1", exact=True).click()
    drawn = page.evaluate("map.selected.map((r) => r.lines.map((l) => map.data.ids[l]))")
    assert drawn == [plan.moves.old_links[0], plan.moves.new_links[0]]
    page.get_by_role("button", name="Clear").click()
    assert page.is_hidden("#selection") and not page.locator("tr.chosen").count()


def test_tables_sort_and_search(show, plan):
    moves = show(plan).locator("#listings section").nth(1)
    moves.get_by_role("button", name="Freight").click()
    heaviest = plan.moves.shipment[plan.moves.volume.idxmax()]
    assert moves.locator("td").first.inner_text() == heaviest
    moves.get_by_role("searchbox").fill("a4")
    assert moves.locator("tbody tr").count() == plan.moves.shipment.str.startswith("A4").sum()


def test_names_stay_text_and_unserved_freight_comes_first(show, awkward, names):
    page = show(awkward)
    text = page.inner_text("main")
    assert all(name in text for name in names) and page.title() == names[1]
    assert page.locator("img, td b").count() == 0
    assert page.locator("#headline dt").first.inner_text() == "Lost freight"
    assert page.locator("#urgent").bounding_box()["y"] > page.locator("#map").bounding_box()["y"]
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("width", [1280, 500])
def test_no_headline_figure_breaks(show, width):
    page = show(railflow.divert(coast(unit_cost=1234), railflow.Closure("Mine-Port", days=900)))
    page.set_viewport_size({"width": width, "height": 800})
    lines = "(all) => all.map((each) => each.getClientRects().length)"
    assert set(page.locator("#headline b, #headline .whole:not(:empty)").evaluate_all(lines)) == {1}
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_paper_keeps_every_column_and_repeats_the_headings(show, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("no pdftotext on the PATH")
    links = pd.DataFrame({"from": [*"AAC"], "to": [*"BCB"], "length": [1, 2, 2]})
    own = {f"remark {n}": "Unbreakablewording" for n in range(8)}
    shipments = pd.DataFrame({"origin": "A", "destination": "B", "volume": [259] * 230} | own)
    network = railflow.from_frames(links, shipments, unit_cost=1)
    show(railflow.divert(network, railflow.Closure("A-B"))).pdf(path=tmp_path / "page.pdf")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], text=True)
    pages = [page for page in text.split("\f") if "Unbreakablewording" in page]
    assert len(pages) > 1 and all("remark 7" in page and "New route" in page for page in pages)
    assert text.count("+777") == 230


@pytest.mark.parametrize(
    ("kind", "title", "drawn"),
    [
        ("rank", "Stretches", "canvas"),
        ("sweep", "Sizes", "#chart circle"),
        ("comparison", "Scenarios", "#chart rect"),
        ("calendar", "Periods", "#chart rect"),
    ],
)
def test_studies(show, studies, kind, title, drawn):
    page = show(studies[kind])
    assert page.locator(drawn).first.is_visible() and page.locator("img, td b").count() == 0
    table = page.locator("section", has=page.locator("h2", has_text=re.compile(f"^{title}")))
    assert table.locator("tbody tr").count() == len(studies[kind].table)


def test_a_desktop_shows_every_column_of_a_schedule(show):
    window = {"days": 5, "earliest": "2027-04-01", "latest": "2027-04-20", "crew": "renewal train"}
    works = [
        railflow.Closure("Mine-Port", name="Bridge over the river", start="2027-04-01", days=9),
        railflow.Maintenance("Mine-Hill", "50%", name="Renewal of the overhead line", **window),
    ]
    page = show(railflow.schedule(coast(), works, jobs=1))
    page.set_viewport_size({"width": 1280, "height": 800})
    hidden = "(all) => all.map((each) => each.scrollWidth - each.clientWidth)"
    assert set(page.locator(".scroll").evaluate_all(hidden)) == {0}


def test_the_main_figure_stays_in_view_on_a_narrow_screen(show):
    page = show(railflow.divert(coast(), railflow.Closure("Mine-Port")))
    page.set_viewport_size({"width": 500, "height": 800})
    moves = page.locator("section", has=page.locator("h2", has_text="Rerouted shipments"))
    assert moves.locator("table").bounding_box()["width"] > 500
    cost = moves.locator("td.main").first
    box = cost.bounding_box()
    assert cost.inner_text() == "+252,000" and box["x"] + box["width"] <= 500


def test_the_events_ends_are_named_and_no_label_covers_a_dot(show):
    network = railflow.load("rhine-valley")
    page = show(railflow.divert(network, railflow.Closure("Rastatt-Buehl"), method="greedy"))
    picture(page)
    drawn = page.evaluate("map.drawn")
    assert {label["name"] for label in drawn["labels"][:2]} == {"Rastatt", "Bühl"}
    assert len(drawn["labels"]) > 15
    for label in drawn["labels"]:
        for dot in drawn["dots"]:
            across = abs(label["x"] - dot["x"]) < label["halfWidth"] + dot["halfWidth"]
            assert not (across and abs(label["y"] - dot["y"]) < 6 + dot["halfHeight"])
