"""Sites to draw, and ways to read a page back."""

import json
import re
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from html import unescape

import httpx
import numpy as np

from connectors.store.derived import results
from flows.alerts.status import current_assessment
from flows.reports.reporting import serve_pages, write_report
from tests.servers import free_port, wait_until
from tests.support import MOCKUP_FILE

MOCKUP = MOCKUP_FILE.read_text(encoding="utf-8")
ODD = '<b id="odd">Smith & "Sons"</b> {0} {{ 7*7 }} </script>'
ODD_JOINT, ODD_SENSOR = "J<i>3", "T<i>&amp;"
# Its tendons stay unbonded, so that the load cell sees a loss.
UNBONDED = (
    re.sub(r"(?m)^grouted = .*$", "", MOCKUP)
    .replace('"Virginia Tech deck panel mockup"', json.dumps(ODD))
    .replace('"J3"', f'"{ODD_JOINT}"')
    .replace('id = "TG1_S2_M"', f'id = "{ODD_SENSOR}"\nchannel = "TG1_S2_M"')
    .replace('temperature = "TG1_S2_M"', f'temperature = "{ODD_SENSOR}"')
)


def report(site, bridge_id="vt-mockup"):
    return write_report(site, bridge_id).read_text(encoding="utf-8")


def keep(site, made=None, **changes):
    assessment = replace(current_assessment(site.store, "vt-mockup"), **changes)
    with site.store.write() as connection:
        results.keep_assessment(connection, assessment, made or time.time(), live=False)


def words(page):
    """What a reader sees."""
    body = re.sub(r"(?s)<(style|script)>.*?</\1>", "", page)
    return " ".join(unescape(_bare(body)).split())


def _bare(body):
    return re.sub(r"<[^>]*>", "", re.sub(r"</(td|th|dd|dt|p|text|h2)>|<small>", " ", body))


def status_of(page):
    return re.search(r'data-status="(\w+)"', page)[1]


def plotted(page, name, label):
    """The instants and values of a history's line, in the unit shown."""
    chart = next(part for part in page.split('<div class="plot"') if f'label="{name}"' in part)
    start, end, low, high, _ = map(float, re.search(r'data-extent="([^"]*)"', chart)[1].split())
    runs = re.search(rf'data-label="{label}" d="M([^"]*)"', chart)[1].split("M")
    steps = (np.array(re.findall(r"-?\d+", run), float).reshape(-1, 2) for run in runs)
    x, y = np.vstack([each.cumsum(axis=0) for each in steps]).T
    return start + (end - start) * x / 1e6, high - (high - low) * y / 1e4


@contextmanager
def served(site, token=None):
    """A client of the site's pages."""
    port, stop = free_port(), threading.Event()
    thread = threading.Thread(target=serve_pages, args=(site, "127.0.0.1", port, token, stop))
    thread.start()
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as client:

        def answers():
            try:
                return client.get("/health").is_success
            except httpx.ConnectError:
                return False

        try:
            wait_until(answers, what="the pages")
            yield client
        finally:
            stop.set()
            thread.join(60)
    assert not thread.is_alive()
