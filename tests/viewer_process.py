"""Starts `vibshock view` as a user does, and drives its page in a browser."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

BROWSER = os.environ.get("VIBSHOCK_BROWSER") or shutil.which("chromium")


@contextmanager
def viewer(*words, cwd=None):
    """Gives the process and its address, and ends it with Ctrl-C."""
    command = [sys.executable, "-m", "vibshock", "view", *map(str, words), "--no-browser"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, cwd=cwd) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(60)
            finally:
                process.kill()


@contextmanager
def browser_page():
    """At the size of a laptop's screen."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page()
        page.set_viewport_size({"width": 1366, "height": 700})
        page.set_default_timeout(120_000)
        yield page


def model(name):
    """JavaScript for one of the page's Bokeh models."""
    return f"window.Bokeh?.documents[0]?.get_model_by_name({name!r})"


def wait_for_picture(page, start, stop):
    """Until the first signal's line spans about these times."""
    near = (stop - start) / 10
    page.wait_for_function(
        f"() => {{ const t = {model('signal 0')}?.data.time; return t?.length && "
        f"Math.abs(t[0] - {start}) < {near} && Math.abs(t[t.length - 1] - {stop}) < {near} }}"
    )


def zoom(page, start, stop):
    page.evaluate(f"{model('time')}.setv({{start: {start}, end: {stop}}})")
    wait_for_picture(page, start, stop)


def point_at(page, time):
    """Moves the mouse to that time in the first plot."""
    x, y = page.evaluate(
        """time => {
          const view = [...Bokeh.index.query(view => view.model.name == "plot 0")][0]
          const box = view.el.getBoundingClientRect()
          return [box.left + view.frame.x_scale.compute(time), box.top + box.height / 2]
        }""",
        time,
    )
    page.mouse.move(x, y, steps=3)


def drag(page, start, stop):
    point_at(page, start)
    page.mouse.down()
    point_at(page, stop)
    page.mouse.up()
