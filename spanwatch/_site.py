"""The API for a site."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Unpack, cast

import flows.site
from spanwatch import _operations
from spanwatch._arguments import (
    FilePath,
    ReadOptions,
    Time,
    as_path,
    read_options,
    several,
    time_text,
)
from spanwatch._bridge import Bridge, bridge_of, load_rating, prediction
from spanwatch._operations import plain
from spanwatch._results import (
    Alert,
    Backtest,
    Imported,
    LoadRating,
    Note,
    Prediction,
    Reanalysis,
    Status,
    WhatIf,
    WhatNext,
)
from twin.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


class Site:
    """A site's folder; by default SPANWATCH_SITE, else the working directory.

    Like a command, each call reads the files afresh and leaves nothing open. `bridge` is always a
    bridge's id, and a time without a zone is in that bridge's `timezone`.
    """

    def __init__(self, folder: FilePath | None = None) -> None:
        site = flows.site.Site(None if folder is None else as_path(folder))
        site.bridge_ids()  # refuses a folder that is not a site
        self._folder = site.folder

    def __repr__(self) -> str:
        return f"Site({str(self._folder)!r})"

    @property
    def folder(self) -> Path:
        return self._folder

    def bridge_ids(self) -> list[str]:
        """Sorted, those of broken files among them."""
        with self._opened() as site:
            return site.bridge_ids()

    def bridge(self, bridge: str) -> Bridge:
        """As its file stands now."""
        with self._opened() as site:
            return bridge_of(site.bridge(bridge))

    def predict(
        self,
        bridge: str,
        *,
        at: Time | Iterable[Time] | None = None,
        x: str | Iterable[str] | None = None,
        line: str | None = None,
        calibrated: bool = False,
    ) -> Prediction:
        """As `spanwatch.predict`; if `calibrated`, with the properties learned from the sensors."""
        with self._opened() as site:
            return prediction(site.bridge(bridge), at, x, line, site if calibrated else None)

    def rate(
        self,
        bridge: str,
        *,
        at: Time | None = None,
        vehicle: str | None = None,
        sheets: bool = False,
        calibrated: bool = True,
    ) -> LoadRating:
        """As `spanwatch.rate`; if `calibrated`, lowered by what the sensors and load tests show."""
        with self._opened() as site:
            return load_rating(
                site.bridge(bridge), at, vehicle, sheets, site if calibrated else None
            )

    def import_files(
        self,
        bridge: str,
        files: FilePath | Iterable[FilePath],
        *,
        replace: bool = False,
        logger: str | None = None,
        **options: Unpack[ReadOptions],
    ) -> Imported:
        """Store what is new in logger files; with `replace`, corrected values too.

        A file that cannot be read raises an `InputError`, once the others have been stored.
        """
        from flows.ingest.logger_files import import_files

        paths, given = list(map(as_path, several(files))), read_options(options)
        if not paths:
            raise InputError("there are no files to import")
        with self._opened() as site:
            described = site.bridge(bridge)
            results = import_files(
                site.store, described, paths, replace=replace, logger=logger, options=given
            )
        if errors := [result.error for result in results if result.error]:
            raise InputError("\n".join(errors))
        return cast(Imported, plain(_operations.import_document(results)))

    def readings(
        self,
        bridge: str,
        sensor: str,
        *,
        start: Time | None = None,
        until: Time | None = None,
        raw: bool = False,
        wire: str | None = None,
    ) -> pd.Series[float]:
        """A sensor's readings by UTC time, from `start` and before `until`.

        They are in the unit that `attrs["unit"]` names, such as mm; if `raw`, as received.
        `wire` chooses among the raw wires of a load cell that has several.
        """
        import pandas as pd

        from connectors import readings

        with self._opened() as site:
            described = site.bridge(bridge)
            found = described.sensor(sensor)
            wires = found.channels
            if (wire is not None or (raw and len(wires) > 1)) and not (raw and wire in wires):
                raise InputError(f"`wire` goes with `raw`, and is one of: {', '.join(wires)}")
            first, end = (_operations.stamp(described, _text(time)) for time in (start, until))
            with site.store.read() as connection:
                if raw:
                    number = wires.index(wire) if wire else 0
                    samples = readings.raw_samples(connection, described, found, first, end, number)
                else:
                    samples = readings.converted(connection, described, found, first, end)
        unit, size = found.quantity.symbol, found.quantity.size
        times = pd.DatetimeIndex(samples.times.astype("datetime64[ns]"), tz="UTC", name="time")
        series = pd.Series(samples.values / (1.0 if raw else size), times, float, name=sensor)
        series.attrs["unit"] = found.reading if raw else unit
        return series

    def monitor(
        self, bridge: str, *, as_of: Time | None = None, recalibrate: bool = False
    ) -> Status:
        """One monitoring run, which notifies the site's routes unless `as_of` stands in for now.

        It raises if it could not run or write its report, and never for what it finds.
        """
        from flows.alerts.status import standing_after_run, standing_document

        with self._opened() as site:
            site.bridge_file(bridge)  # so that None is not taken for every bridge
            (outcome,) = _operations.monitor(site, bridge, _text(as_of), recalibrate)
            if outcome.error:
                raise outcome.error
            standing = standing_after_run(site, bridge, outcome.assessment, live=as_of is None)
        return cast(Status, plain(standing_document(standing)))

    def backtest(
        self,
        bridge: str,
        *,
        start: Time | None = None,
        until: Time | None = None,
        every: str | timedelta = "1 day",
    ) -> Backtest:
        """The alerts that the stored record would have raised, with a run `every` so often.

        It changes nothing in the store and notifies nobody.
        """
        apart = f"{every.total_seconds()} s" if isinstance(every, timedelta) else every
        with self._opened() as site:
            tested = _operations.backtest(site, bridge, _text(start), _text(until), apart)
        return cast(Backtest, plain(tested.as_json()))

    def what_if(
        self,
        bridge: str,
        *,
        plan: FilePath | None = None,
        at: Time | None = None,
        force: str | None = None,
        tendons: str | Iterable[str] = (),
        as_of: Time | None = None,
    ) -> WhatIf:
        """Doing nothing beside a `plan`, or beside restressing `tendons` to `force` on a date.

        Without `force` it finds the least that will do, and without `at` the latest date. It
        changes nothing in the store.
        """
        path, names = None if plan is None else as_path(plan), list(map(str, several(tendons)))
        with self._opened() as site:
            found = _operations.what_if(site, bridge, path, _text(at), force, names, _text(as_of))
        return cast(WhatIf, plain(found.as_json()))

    def what_next(self, bridge: str, *, as_of: Time | None = None) -> WhatNext:
        """Measurements and guesses, by how far each would narrow the governing joint's interval.

        It changes nothing in the store.
        """
        with self._opened() as site:
            found = _operations.what_next(site, bridge, _text(as_of))
        return cast(WhatNext, plain(found.as_json()))

    def status(self, bridge: str) -> Status:
        """The latest run's results. Nothing is `ok` that a run no longer vouches for."""
        from flows.alerts.status import read_standing, require_listed, standing_document

        with self._opened() as site:
            site.bridge_ids()  # so that no store is created in a folder that is not a site
            with site.store.read() as connection:
                require_listed(site, connection, bridge)
                standing = read_standing(site, connection, bridge)
        return cast(Status, plain(standing_document(standing)))

    def alerts(self, bridge: str | None = None, *, resolved: bool = False) -> list[Alert]:
        """Open and acknowledged alerts, worst first; with `resolved`, the past ones follow."""
        from connectors.notifications.message import alert_document
        from flows.alerts.alerting import read_alerts

        with self._opened() as site:
            alerts = read_alerts(site, bridge, resolved=resolved)
            if bridge is not None and not alerts:
                site.bridge_file(bridge)  # a misspelt id must not look like an all-clear
        return cast(list[Alert], plain(list(map(alert_document, alerts))))

    def acknowledge(self, alert_id: int, *, by: str, note: str = "") -> Alert:
        """Stop an alert's reminders and escalation. `by` and `note` go on its record."""
        from connectors.notifications.message import alert_document
        from flows.alerts.alerting import acknowledge

        if not by.strip():
            raise InputError("`by` must name who acknowledges the alert")
        with self._opened() as site:
            (alert,) = acknowledge(site, [alert_id], by.strip(), note)
        return cast(Alert, plain(alert_document(alert)))

    def add_note(
        self,
        bridge: str,
        text: str,
        *,
        by: str,
        at: Time | None = None,
        inspection: bool = False,
        joint: str | None = None,
        tendon: str | None = None,
        alert: int | None = None,
    ) -> Note:
        """Write an entry in the log, observed `at` that time or else now, and return it."""
        from flows.record.notebook import add_note

        with self._opened() as site:
            note = add_note(
                site,
                bridge,
                text,
                by,
                at=_text(at),
                inspection=inspection,
                joint=joint,
                tendon=tendon,
                alert=alert,
            )
        return cast(Note, note.as_json())

    def notes(
        self,
        bridge: str,
        *,
        joint: str | None = None,
        tendon: str | None = None,
        alert: int | None = None,
        withdrawn: bool = False,
    ) -> list[Note]:
        """Return the bridge's log as it was observed, or the entries on the subject named."""
        from flows.record.notebook import read_notes

        with self._opened() as site:
            found = read_notes(
                site, bridge, joint=joint, tendon=tendon, alert=alert, withdrawn=withdrawn
            )
        return [cast(Note, note.as_json()) for note in found]

    def withdraw_note(self, note_id: int, *, by: str) -> Note:
        """Take an entry off the plots and pages, and return it. The store keeps it."""
        from flows.record.notebook import withdraw_note

        with self._opened() as site:
            return cast(Note, withdraw_note(site, note_id, by).as_json())

    def reanalyze(self, test: FilePath) -> Reanalysis:
        """Update the twin from a load-test file, rate the bridge and write the test's report."""
        from flows.orchestration.launch import run_reanalysis

        with self._opened() as site:
            return cast(Reanalysis, plain(run_reanalysis(site, as_path(test)).as_json()))

    def report(self, bridge: str, output: FilePath | None = None) -> Path:
        """Write the latest results as one HTML file; by default reports/BRIDGE.html in the site."""
        from flows.reports.reporting import write_report

        with self._opened() as site:
            return write_report(site, bridge, None if output is None else as_path(output))

    @contextmanager
    def _opened(self) -> Iterator[flows.site.Site]:
        site = flows.site.Site(self._folder)
        try:
            yield site
        finally:
            if "store" in vars(site):  # asking for it would create one
                site.store.close()


def _text(time: Time | None) -> str | None:
    return None if time is None else time_text(time)
