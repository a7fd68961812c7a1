"""A planner's seven steps in Chromium, with no error and no request to anywhere else."""

import json
import os
import shlex
import signal

import openpyxl
import pytest

import railflow

expect = pytest.importorskip("playwright.sync_api", reason="needs the dev extra").expect
expect.set_options(timeout=60_000)

MAP = "(await import('/static/the_map.js')).map"
AWKWARD = "<img src=x onerror=alert(1)>"


class Planner:
    """Does on the page what a planner would."""

    def __init__(self, page, served):
        self.page = page
        self.served = served

    def start(self, example=None):
        desk = {"source": {"place": f"example:{example}", "reading": {}}} if example else {}
        self.served.send("PUT", "/api/desk", desk).close()
        self.page.goto(self.served.address)
        if example:
            self.waits_for("today")

    def waits_for(self, kind):
        finished = f"body[data-shown={kind}]:not(.stale) #status[hidden]"
        self.page.wait_for_selector(finished, state="attached")
        self.page.wait_for_selector("#tab-content[aria-busy=false]")

    def presses(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def of_map(self, expression):
        return self.page.evaluate(f"async () => {{ const map = {MAP}; return {expression}; }}")

    def clicks(self, spot):
        x, y = self.of_map(f"(map.draw(), {spot})")
        self.page.locator("canvas").click(position={"x": x, "y": y})

    def clicks_link(self, link):
        path = f"map.paths[map.data.ids.indexOf({link!r})]"
        self.clicks(f"[0, 1].map((axis) => ({path}[0][axis] + {path}[1][axis]) / 2)")

    def finds(self, station):
        self.page.get_by_role("combobox", name="Find a station").fill(station)
        self.page.keyboard.press("Enter")

    def cuts(self, link, amount):
        self.clicks_link(link)
        self.presses("Cut")
        self.page.get_by_role("textbox", name="Cut by").fill(amount)
        self.page.get_by_label("Unit", exact=True).select_option("")
        self.presses("Add")
        self.waits_for("plan")

    def opens_tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.page.wait_for_selector("#tab-content[aria-busy=false]")

    def downloads(self, name, folder):
        with self.page.expect_download() as started:
            self.page.locator("#taking").get_by_role("button", name=name).first.click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def reads(self, text, where="#headline"):
        expect(self.page.locator(where)).to_contain_text(text)

    @property
    def rows(self):
        return self.page.locator("#tab-content tbody tr")


@pytest.fixture
def planner(browser, served):
    page = browser.new_page(viewport={"width": 1024, "height": 768})
    page.set_default_timeout(60_000)
    trouble = []
    home = f"http://127.0.0.1:{served.port}/"
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith(home) or trouble.append(sent.url))
    yield Planner(page, served)
    assert page.evaluate("document.documentElement.scrollWidth") <= 1024
    page.close()
    assert trouble == []


def test_a_dropped_workbook_is_put_right_from_lists_and_its_text_stays_text(planner, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {
        "Lines": [("From", "To", "Tarif", "State"), ("A", AWKWARD, 10, "open")],
        "Flows": [("Origin", "Destination", "Volume"), ("A", AWKWARD, 5)],
        "Next year": [("Origin", "Destination", "Volume"), ("A", AWKWARD, 7), (AWKWARD, "A", 4)],
    }
    sheets["Lines"].append(("A", "C", 30, "planned"))
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "ours.xlsx")
    page = planner.page
    planner.start()
    page.locator("#opening input[type=file]").set_input_files(tmp_path / "ours.xlsx")
    planner.reads("ours.xlsx", "#reading .error")
    planner.reads("10 · 30", "#reading")
    assert str(planner.served.scratch) not in page.inner_text("#reading")

    page.get_by_label("Read Tarif of the links as").select_option("length")
    planner.reads("2 links (40 km)", "#reading")
    page.get_by_label("Unit of Tarif of the links").select_option("mi")
    planner.reads("2 links (64 km)", "#reading")
    page.get_by_label("Filter the links by State").select_option("=open")
    planner.reads("1 link (16 km)", "#reading")
    page.get_by_label("Sheet of the shipments").select_option("Next year")
    planner.reads("2 shipments (11 t", "#reading")
    planner.presses("Show the map")

    planner.waits_for("today")
    planner.finds("<img")
    planner.reads(AWKWARD, "#card")
    planner.presses("Close")
    planner.reads("11 t")
    planner.reads(AWKWARD, "#event-list")
    assert page.locator("img").count() == 1  # the logo


def test_a_cut_is_planned_explained_and_taken_away(planner, tmp_path, cli, monkeypatch):
    page = planner.page
    planner.start()
    page.get_by_role("button", name="paper-maintenance").click()
    planner.waits_for("today")
    planner.clicks_link("2-5")
    planner.reads("289,829", "#card")
    expect(planner.rows).to_have_count(50)  # who runs there
    page.keyboard.press("Escape")

    planner.cuts("2-5", "200000")
    planner.reads("+2.64 million CNY")
    planner.reads("proven optimal")

    planner.opens_tab("Moves")
    expect(planner.rows).to_have_count(35)
    page.get_by_role("button", name="Freight").click()
    freight = [int(text.replace(",", "")) for text in column(planner, "Freight")]
    assert freight == sorted(freight, reverse=True) and sum(freight) == 200_095
    page.locator("#tab-content").get_by_role("searchbox").fill("a1")
    page.get_by_role("cell", name="A1", exact=True).click()
    planner.reads("Its old route is full", "#why")
    drawn = planner.of_map("map.selected.map((r) => r.lines.map((line) => map.data.ids[line]))")
    assert drawn == [["1-2", "2-5", "5-6"], ["1-2", "2-3", "3-4", "4-5", "5-6"]]
    page.get_by_label("Add up by").select_option("origin")
    planner.reads("By origin", "#tab-content")
    planner.reads("200,095", "#tab-content")

    planner.presses("Take away…")
    assert "+2.64 million" in planner.downloads("Page", tmp_path).read_text()
    assert "By origin" in openpyxl.load_workbook(planner.downloads("Workbook", tmp_path)).sheetnames
    planner.downloads("Scenario", tmp_path)
    monkeypatch.chdir(tmp_path)
    again = cli(*shlex.split(page.inner_text("#command"))[1:], "--json")
    assert json.loads(again.stdout)["cost_change"] == pytest.approx(2_644_796.112)


def column(planner, heading):
    headings = planner.page.locator("#tab-content th").all_inner_texts()
    place = next(place for place, text in enumerate(headings, 1) if text.startswith(heading))
    return planner.rows.locator(f"td:nth-child({place})").all_inner_texts()


def test_events_stack_change_and_outlast_a_reload_and_a_dead_worker(planner):
    page = planner.page
    planner.start("paper-maintenance")
    planner.cuts("2-5", "100000")
    planner.presses("Change event 1")
    page.get_by_role("textbox", name="Cut by").fill("-1")
    planner.presses("Apply")
    planner.reads("is negative", "#card")
    page.get_by_role("textbox", name="Cut by").fill("200000")
    planner.presses("Apply")
    planner.reads("+2.64 million")

    # From here to the new line, the keyboard alone.
    page.keyboard.press("/")
    page.keyboard.type("1\n/6\n")
    planner.reads("3 links and 726 km", "#card")
    for _ in range(5):  # past the cross, Close, Cut and Enlarge
        page.keyboard.press("Tab")
    page.keyboard.type("\n700\n")
    planner.reads("New line from 1 to 6: 700 km", "#event-list")
    planner.reads("Cost change-")
    page.locator("#event-list").get_by_role("checkbox").last.uncheck()
    planner.reads("+2.64 million")
    page.keyboard.press("Control+z")
    planner.reads("Cost change-")
    planner.presses("Redo")
    planner.reads("+2.64 million")
    planner.waits_for("plan")

    worker = planner.served.worker()
    os.kill(worker, signal.SIGSTOP)
    with page.expect_response("**/ask/solve"):
        page.get_by_role("switch", name="Let other freight make way").check()
    os.kill(worker, signal.SIGKILL)
    planner.reads("Your events are kept", "#trouble")
    page.reload()
    planner.reads("+2.64 million")
    expect(page.locator("#event-list li")).to_have_count(2)
    expect(page.get_by_role("switch", name="Let other freight make way")).to_be_checked()


def test_the_switches_reach_the_plan_and_its_command(planner, tmp_path, cli, monkeypatch):
    page = planner.page
    planner.start("rhine-valley")
    planner.finds("wurz")
    planner.reads("Würzburg", "#card")
    page.keyboard.press("Escape")
    planner.finds("Koblenz")
    planner.presses("to Mainz")
    planner.presses("Close")
    planner.waits_for("plan")
    for name in ("Split shipments", "Share the loss fairly"):
        page.get_by_role("switch", name=name).check()
    page.get_by_role("switch", name="Reverse at sharp turns").uncheck()
    expect(page.locator("#network-size")).to_contain_text("stations")
    planner.waits_for("plan")
    planner.presses("Take away…")
    command = page.inner_text("#command")
    assert all(part in command for part in ("--lot train", "--fair customer", "--turns none"))
    layer = json.loads(planner.downloads("GIS layer", tmp_path).read_text())
    assert len(layer["features"]) >= 46
    planner.downloads("Scenario", tmp_path)
    monkeypatch.chdir(tmp_path)
    rerouted = page.inner_text("#headline dt:text-is('Rerouted') + dd b")
    assert rerouted in cli(*shlex.split(command)[1:]).stdout


def test_scenarios_are_compared_and_links_ranked(planner):
    page = planner.page
    planner.start("paper-maintenance")
    for name, amount in (("Deep", "200000"), ("Light", "100000")):
        planner.cuts("2-5", amount)
        page.get_by_label("Name of the scenario").fill(name)
        planner.presses("Keep")
        planner.presses("Clear")
        planner.waits_for("today")
    planner.presses("Compare")
    planner.waits_for("comparison")
    planner.reads("Light")
    expect(page.locator("#chart rect").first).to_be_visible()

    planner.presses("Rank")
    planner.waits_for("rank")
    expect(planner.rows).to_have_count(len(railflow.rank(paper(), jobs=1).table))
    planner.presses("Open Deep")
    planner.reads("+2.64 million")


def paper():
    return railflow.load("paper-maintenance")


def test_a_works_table_is_stepped_through_and_its_dates_are_chosen(planner, tmp_path):
    works = tmp_path / "works.csv"
    works.write_text(
        "name,kind,link,cut,start,days,earliest,latest,Order\n"
        "Bridge,closure,2-5,,2027-04-11,10,,,4711\n"
        "Rails,maintenance,2-5,200000,,10,2027-04-01,2027-04-30,4712\n"
    )
    page = planner.page
    planner.start("paper-maintenance")
    page.locator("#works input[type=file]").set_input_files(works)
    planner.waits_for("calendar")
    planner.reads("2 periods", "#periods")
    planner.opens_tab("Timeline")
    timeline = page.locator("#chart svg").first
    timeline.click(position={"x": timeline.bounding_box()["width"] - 60, "y": 20})
    planner.reads("2027-04-11 to 2027-04-20", "#title")
    planner.presses("Earlier period")
    planner.reads("2027-04-01 to 2027-04-10", "#title")
    planner.reads("+2.64 million")
    planner.presses("Whole calendar")
    planner.presses("Choose the dates")
    planner.waits_for("schedule")
    planner.presses("Take away…")
    dated = railflow.load_scenario(planner.downloads("Works table", tmp_path / "out"))
    assert [cells["Order"] for cells in dated.own_cells] == ["4711", "4712"]
    assert [str(event.start) for event in dated.events] == ["2027-04-11", "2027-04-11"]
    page.keyboard.press("Escape")
    planner.presses("Keep these dates")
    planner.waits_for("calendar")
    planner.reads("1 period", "#periods")


def test_long_work_shows_its_progress_and_can_be_stopped(planner):
    page = planner.page
    planner.start("rhine-valley")
    worker = planner.served.worker()
    os.kill(worker, signal.SIGSTOP)  # so that the ranking cannot end before it is stopped
    try:
        with page.expect_response("**/ask/solve"):
            planner.presses("Rank")
        planner.reads("Ranking", "#status")
        with page.expect_response("**/ask/stop"):
            planner.presses("Stop")
    finally:
        os.kill(worker, signal.SIGCONT)
    planner.reads("Stopped", "#trouble")
    planner.presses("Back to the plan")
    planner.waits_for("today")
