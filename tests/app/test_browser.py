"""The report in headless Chromium. Run these with ``pytest -m browser``, with chromium and chromedriver on PATH."""

import json
import os
import shutil

import pytest

from support import AWKWARD_NAMES

pytestmark = pytest.mark.browser

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--disable-dev-shm-usage"),
    *("--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"),
]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    from selenium import webdriver

    chromium, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not chromium or not driver:
        pytest.fail("Install Chromium and ChromeDriver, and put them on PATH.")
    options, is_root = webdriver.ChromeOptions(), hasattr(os, "geteuid") and os.geteuid() == 0
    options.binary_location = chromium
    for flag in [*FLAGS, f"--user-data-dir={tmp_path_factory.mktemp('profile')}", *["--no-sandbox"] * is_root]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as found:
        found.set_network_conditions(offline=True, latency=0, throughput=0)
        yield found


def visit(browser, path):
    """Returns the addresses that the page asked for."""
    browser.get("about:blank")
    for log in ("browser", "performance"):
        browser.get_log(log)
    browser.get(path.as_uri())
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    return [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]


@pytest.mark.parametrize(
    ("name", "plots"), [("double_flash", 8), ("closed_loop_heat", 5 * 4 + 3), ("awkward", 2 * 5 + 1)]
)
def test_the_page_shows_every_plot_with_no_network_and_no_error(browser, solved, tmp_path, name, plots):
    solved(name).save(path := tmp_path / "report.html")
    assert [address for address in visit(browser, path) if not address.startswith("data:")] == [path.as_uri()]
    assert browser.get_log("browser") == []
    assert (
        browser.execute_script("return [...document.images].map(image => image.naturalWidth > 300)") == [True] * plots
    )
    browser.execute_script("document.querySelectorAll('details').forEach(part => part.open = true)")
    for width in (1280, 500):
        browser.set_window_size(width, 900)
        assert browser.execute_script("return document.documentElement.scrollWidth <= window.innerWidth")


def test_a_click_shows_another_operating_point_in_place_of_the_first(browser, solved, tmp_path):
    solved("awkward").save(path := tmp_path / "report.html")
    visit(browser, path)
    images, labels = (browser.find_elements("css selector", f"#design {tag}") for tag in ("img", "label"))
    assert [label.text for label in labels] == [AWKWARD_NAMES[2], AWKWARD_NAMES[0]]
    assert [image.is_displayed() for image in images] == [True, False]
    labels[1].click()
    assert [image.is_displayed() for image in images] == [False, True]


def test_names_that_look_like_code_are_shown_and_not_run(browser, solved, tmp_path):
    solved("awkward").save(path := tmp_path / "report.html", title=AWKWARD_NAMES[0])
    visit(browser, path)
    assert browser.title == AWKWARD_NAMES[0]
    assert browser.execute_script("return document.scripts.length") == 0
    assert set(AWKWARD_NAMES) <= {cell.text for cell in browser.find_elements("css selector", "#inputs td:first-child")}


def test_a_page_that_asks_for_more_would_be_caught(browser, tmp_path):
    (path := tmp_path / "bad.html").write_text('<!DOCTYPE html><img src="absent.png">')
    assert (tmp_path / "absent.png").as_uri() in visit(browser, path)
    assert [entry["level"] for entry in browser.get_log("browser")] == ["SEVERE"]
