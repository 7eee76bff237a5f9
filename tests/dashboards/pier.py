"""A bridge of sensors alone, with made-up readings whose values are known in closed form."""

from datetime import UTC, datetime

import numpy as np

from flows.ingest.logger_files import import_files
from flows.monitoring import monitor
from flows.site import Site
from tests.support import make_site

DAY, HOUR = 86400, 3600
START = datetime(2025, 3, 1, tzinfo=UTC).timestamp()
END = START + 30 * DAY
UNIT, PLACE = "<i>V & co", "Pier <b>9</b>, north"
PIER = f"""
format = 1
id = "pier-9"
display_units = "US"

[[sensors]]
id = "TILT"
type = "tiltmeter"
reading = "deg"
place = "{PLACE}"
limits = {{ warning = {{ low = "-0.2 deg", high = "0.2 deg" }}, critical = {{ high = "0.3 deg" }} }}
exclude = [{{ from = 2025-03-04, until = 2025-03-08, note = "<u>rewiring</u>" }}]

[[sensors]]
id = "AIR"
type = "air-temperature"
reading = "degC"
limits = {{ warning = {{ high = "20 degC" }} }}

[[sensors]]
id = "SLAB"
type = "thermistor"
reading = "degC"
limits = {{ warning = {{ rate = "5 degC per 12 hours" }} }}

[[sensors]]
id = "RH"
type = "humidity"
reading = "%"

[[sensors]]
id = "CRACK"
type = "crackmeter"
reading = "mm"

[[sensors]]
id = "SHAKE"
type = "accelerometer"
reading = "g"
statistic = "peak"

[[sensors]]
id = "BATTERY"
type = "other"
reading = "{UNIT}"
limits = {{ warning = {{ low = "0.00011 {UNIT}" }} }}
"""


def monitored_pier(folder, settings=""):
    """The tilt is 0.1 deg, but 45 during its rewiring and 0.25 on its last day."""
    (make_site(folder, PIER) / "spanwatch.toml").write_text(settings)
    times = np.arange(START, END + 1, HOUR)
    wave, days = np.sin(2 * np.pi * (times - START) / DAY), (times - START) / DAY
    columns = {
        "TILT": np.select([(days >= 3) & (days < 7), days >= 29], [45, 0.25], 0.1),
        "AIR": 20 + 5 * wave,
        "SLAB": 20 + 5 * wave,
        "RH": 60 - 10 * wave,
        "CRACK": 0.254 - 0.0254 * wave,
        "SHAKE": 0.02 + 0.01 * wave,
        "BATTERY": 0.00013 + 0.00001 * wave,
    }
    stamps = (f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S}" for time in times)
    rows = zip(stamps, *columns.values(), strict=True)
    lines = [",".join(map(str, row)) for row in (("time", *columns), *rows)]
    (folder / "pier.csv").write_text("\n".join(lines) + "\n")
    site = Site(folder)
    import_files(site.store, site.bridge("pier-9"), [folder / "pier.csv"])
    monitor(site, "pier-9", END)
    return site
