"""The viewer in a real browser."""

import json
import shlex

import numpy as np
import pytest

import shifts
import vibshock as vs
from vibshock.cli import main
from viewer_process import (
    BROWSER,
    browser_page,
    drag,
    model,
    point_at,
    viewer,
    wait_for_picture,
    zoom,
)

pytestmark = pytest.mark.skipif(not BROWSER, reason="there is no Chromium")

RATE = 10_000
MARKUP = "<img src=x onerror=alert(1)>$$a$$"


@pytest.fixture(scope="module")
def samples():
    made = shifts.shift(RATE)
    made[45_000:45_004, 2] += [900, -900, 500, -300]  # a knock on the grinder
    return made


@pytest.fixture(scope="module")
def tab():
    with browser_page() as page:
        yield page


@pytest.fixture
def page(tab, samples, tmp_path):
    np.savez(tmp_path / "a.npz", **dict(zip([MARKUP, "y", "z"], samples.T, strict=True)))
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "dialog": lambda dialog: faults.append(dialog.dismiss()),
        "request": lambda r: r.url.startswith((origin, "data:", "blob:")) or faults.append(r.url),
    }
    with viewer(tmp_path / "a.npz", "--sample-rate", RATE, "--unit", "m/s2") as (_, address):
        origin = address.partition("?")[0]
        for event, listener in listeners.items():
            tab.on(event, listener)
        tab.goto(address)
        wait_for_picture(tab, 0, 22)
        yield tab
        for event, listener in listeners.items():
            tab.remove_listener(event, listener)
        tab.goto("about:blank")
    assert faults == []


def line(page, number):
    data = f"{model(f'signal {number}')}.data"
    return np.array(page.evaluate(f"[[...{data}.time], [...{data}.value]]"))


def view(page):
    return page.evaluate(f"[{model('time')}.start, {model('time')}.end]")


def test_zoom_measure_and_follow_a_finding(page, samples, capsys):
    assert line(page, 2)[1].max() == samples[:, 2].max()
    point_at(page, 10)
    page.mouse.wheel(0, -200)
    page.wait_for_function(f"() => {model('signal 2')}.data.time[0] > 1")
    zoom(page, 4.499, 4.502)
    time, value = line(page, 0)
    assert np.array_equal(value, samples[np.rint(time * RATE).astype(int), 0])

    zoom(page, 8, 12)
    page.get_by_role("combobox").select_option("wh")
    drag(page, 9.2, 10.7)
    command = page.locator("code", has_text="--weighting=wh").inner_text()
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert rows[0]["samples"] == pytest.approx(1.5 * RATE, rel=0.02)
    keys = ("vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms", "rms", "peak")
    assert [cell.split("\t") for cell in page.locator("tbody tr").all_inner_texts()] == [
        [row["channel"], *(f"{row[key]:.6g}" for key in keys)] for row in rows
    ]
    assert page.evaluate(f"{model('curves')}.data.x.length") == 3

    page.get_by_text("Findings", exact=True).click()
    page.get_by_text("lone_shock").first.click()
    page.wait_for_function(f"() => {model('time')}.end < 5")
    assert view(page)[0] < 4.5 < view(page)[1]
    page.get_by_text("Largest shocks", exact=True).click()
    page.get_by_text("'vector'").first.click()
    page.wait_for_function(f"() => {model('time')}.start > 14")


def test_correct_the_operations_and_notice_a_changed_file(page, tmp_path):
    def cell(text):
        return page.locator(".slick-cell").get_by_text(text, exact=True).first

    def press(label):
        page.get_by_role("button", name=label).click()

    def select(start, stop):
        drag(page, start, stop)
        page.locator("code", has_text=f"--start {int(start)}.").wait_for()

    cell("A").click()
    page.get_by_placeholder("Name of a tool").fill(MARKUP)
    page.keyboard.press("Enter")
    press("Rename tool")
    cell(MARKUP).click()
    zoom(page, 2, 8)
    select(3.5, 5.5)
    press("Trim to selection")
    cell(MARKUP).wait_for()
    select(5.2, 7)
    press("Add selection")
    page.get_by_text("Not done: the selection overlaps").wait_for()
    select(6.5, 7.5)
    press("Add selection")
    page.get_by_text("Not done").wait_for(state="hidden")
    page.locator(".slick-row").nth(3).wait_for()
    cell("B").click()
    page.wait_for_function(f"() => {model('time')}.start > 8")
    press("Delete")
    page.wait_for_function(f"() => {model('operations')}.source.data.Tool.length == 3")
    with page.expect_download() as download:
        page.get_by_text("Download the list").click()
    listed = vs.read_operations(download.value.path())
    assert [one[2] for one in listed[:2]] == [MARKUP] * 2
    times = np.array([one[:2] for one in listed])
    assert times == pytest.approx(np.array([(3.5, 5.5), (6.5, 7.5), (15, 19)]), abs=0.05)

    with open(tmp_path / "a.npz", "ab") as file:
        file.write(b"more")
    page.get_by_text("The file has changed").wait_for()
