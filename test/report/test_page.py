from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright
from support.browser import NEXT_FRAME, launch_chromium
from support.files import HOSTILE_NAMES, scattered, write
from support.views import partial_survey, windy_sorties
from support.zones import under_and_over

from ras_planner import Zone, plan
from ras_planner.model import Trajectory, Unassigned
from ras_planner.report.page import render_page
from ras_planner.report.separations import measure

PATIENCE = 60_000  # milliseconds


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not (chromium := launch_chromium(playwright)):
            pytest.skip("no Chromium: install it, or run `playwright install chromium`")
        yield chromium


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. Afterwards, no test may have caused an error or a request."""
    page, faults, path = browser.new_page(), [], tmp_path / "report.html"
    page.set_default_timeout(PATIENCE)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def open_report(scenario, result=None):
        result = result or plan(scenario, "mva")
        write(tmp_path, path.name, render_page(scenario, result, measure(scenario, result)))
        page.goto(path.as_uri())
        page.evaluate(NEXT_FRAME)
        return page

    yield open_report
    page.close()
    assert faults == []


def pixels(page, canvas):
    page.evaluate(NEXT_FRAME)
    return page.evaluate("id => document.getElementById(id).toDataURL()", canvas)


def test_it_lists_vehicles_pairs_and_the_certificate(show):
    page = show(scattered(40, 3))
    assert page.locator("#vehicles tbody tr").count() == 3
    assert page.locator("#separations tbody tr").count() == 3
    assert "above the optimum" in page.inner_text("dl")


def test_zoom_and_pan_redraw_the_map_and_fit_restores_it(show):
    page = show(scattered())
    seen = [pixels(page, "map")]
    page.click("#zoom-in")
    seen.append(pixels(page, "map"))
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(380, 340)
    page.mouse.up()
    seen.append(pixels(page, "map"))
    scale = page.evaluate("view.scale")
    page.mouse.wheel(0, -300)
    while page.evaluate("view.scale") == scale and len(seen) < 100:
        seen.append(pixels(page, "map"))
    assert page.evaluate("view.scale") > scale
    assert len(set(seen[:3])) == 3
    page.click("#fit")
    assert pixels(page, "map") == seen[0]


def test_the_slider_puts_an_aircraft_over_its_target_at_the_stated_time(show):
    page = show(scattered())
    before = pixels(page, "traffic")
    page.locator("#time").fill(str(page.evaluate("targets[3].time")))
    miss = page.evaluate(
        """() => {
          const {tour, x, y} = targets[3], pose = poseAt(tour, view.time);
          return Math.hypot(pose[0] - x, pose[1] - y);
        }"""
    )
    assert miss < 0.2
    assert pixels(page, "traffic") != before


def test_playback_runs_to_the_end_and_stops(show):
    page = show(scattered())
    page.select_option("#rate", "1000")
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Play", timeout=PATIENCE)
    now, end = page.inner_text("#clock").split(" / ")
    assert now == end != "0:00:00"


def test_names_stay_text(show):
    scenario = scattered(HOSTILE_NAMES)
    name = HOSTILE_NAMES[0]
    result = replace(plan(scenario, "mva"), warnings=(name,), unassigned=(Unassigned(name, name),))
    page = show(replace(scenario, keep_out=[Zone(name, center=(0, 0), radius=500)]), result)
    page.mouse.move(*page.evaluate("toScreen(targets[0].x, targets[0].y)"))
    expect(page.locator("#tip")).to_contain_text(name, timeout=PATIENCE)
    assert page.inner_text("#warnings li") == name
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("count", [0, 5000])
def test_no_targets_and_thousands_are_all_shown(show, count):
    page = show(scattered(count, 5, side=40_000))
    assert page.evaluate("view.shown.length") == count


def test_zones_that_bind_are_told_from_those_lifted(show):
    page = show(*under_and_over())
    assert "June <to> July" in page.inner_text("#zones tbody tr:not(.lifted)")
    assert page.locator("#zones tr.lifted").count() == 2
    page.click("#zones tr.lifted")
    assert page.evaluate("view.chosen") is None


def test_the_time_line_goes_to_a_sortie_which_is_flown_in_true_time_over_the_ground(show, tmp_path):
    scenario, result, _ = windy_sorties(tmp_path)
    page = show(scenario, result)
    assert "6 m/s from 270°" in page.inner_text("#wind")
    assert page.locator(".lane").count() == 2
    assert page.locator(".lane polyline").count() == page.locator(".bars i").count() == 3
    assert page.evaluate("relief.decode().then(() => relief.naturalWidth)") > 100

    page.click(".bars i:nth-child(2)")
    second = result.tours[1]
    time = page.evaluate("view.time")
    assert time == pytest.approx(second.departure + second.duration / 2, rel=0.02)
    assert page.evaluate("currentTours(view.time).map((tour) => tour.name)") == ["a, sortie 2", "b"]
    trajectory = Trajectory(second)
    place = trajectory.poses_at(trajectory.distances_at(time - second.departure))[0, :2]
    assert page.evaluate("poseAt(plan.tours[1], view.time)")[:2] == pytest.approx(place, abs=0.5)
    assert 99 < page.evaluate("heightAt(plan.tours[1], view.time)") < 140


def test_playback_paints_what_has_been_covered(show):
    page = show(*partial_survey())
    assert "% not covered" in page.inner_text("#coverage tr.lacking")
    painted = """([x, y]) => {
      drawTraffic();
      const [left, top] = toScreen(x + 400, y);  // The page counts from the vehicle's start.
      const pixel = new OffscreenCanvas(1, 1).getContext("2d");
      pixel.drawImage(byId("traffic"), -Math.round(left), -Math.round(top));
      return pixel.getImageData(0, 0, 1, 1).data[3] > 0;
    }"""
    assert not page.evaluate(painted, [150, 130])
    page.evaluate("setTime(makespan)")
    assert page.evaluate(painted, [150, 130])
    assert not page.evaluate(painted, [600, 300])
