"""A few calls to Prefect's REST API, for where importing Prefect would cost seconds."""

import os
import time
import uuid
from collections.abc import Mapping, Sequence
from typing import Any, Self

import httpx

from flows.orchestration.environment import connection_settings, site_name, site_tag
from flows.site import Site
from twin.errors import SpanwatchError
from twin.times import iso

FINAL_STATES = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")
PAGE = 200
BUSY = (429, 503)  # a server on SQLite answers 503 while its database is locked
BUSY_WAITS_S = (0.2, 0.5, 1, 2, 4, 8)


class PrefectUnavailable(SpanwatchError):
    """The server cannot be reached, or refuses the request."""


class PrefectApi:
    def __init__(self, site: Site, timeout_s: float = 30.0) -> None:
        server = site.settings.prefect
        given = os.environ | connection_settings(site)
        key, login = given.get("PREFECT_API_KEY"), given.get("PREFECT_API_AUTH_STRING")
        self._site = site
        self._client = httpx.Client(
            base_url=server.url or "",
            headers={"Authorization": f"Bearer {key}"} if key else None,
            auth=(login.partition(":")[0], login.partition(":")[2]) if login else None,
            verify=server.tls_context() or False,  # false only for http://, where it saves time
            timeout=timeout_s,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def call(
        self,
        method: str,
        path: str,
        body: Mapping[str, Any] | None = None,
        waits_s: Sequence[float] = BUSY_WAITS_S,
    ) -> Any:
        url = self._site.settings.prefect.url
        try:
            reply = self._client.request(method, path, json=body)
            if reply.status_code in BUSY and waits_s:
                time.sleep(waits_s[0])
                return self.call(method, path, body, waits_s[1:])
            if not reply.is_success:
                raise PrefectUnavailable(
                    f"Prefect at {url} answered {reply.status_code} to {method} {path}"
                )
            return reply.json() if reply.content else None
        except (httpx.HTTPError, ValueError) as error:
            raise PrefectUnavailable(f"cannot reach Prefect at {url}: {error}") from None

    def check(self) -> None:
        """A request that needs both the database and the credentials."""
        self.call("POST", "/deployments/count", {}, BUSY_WAITS_S[:2])

    def answers(self) -> bool:
        try:
            self.check()
        except PrefectUnavailable:
            return False
        return True

    def count_deployments(self) -> int:
        """Return how many of this site's deployments the server has."""
        ours = {"deployments": {"tags": {"all_": [site_tag(self._site)]}}}
        return int(self.call("POST", "/deployments/count", ours))

    def start_run(self, flow: str, parameters: Mapping[str, Any]) -> str:
        """The id of a new run of this site's deployment of `flow`."""
        deployment = self.call("GET", f"/deployments/name/{flow}/{site_name(self._site)}")
        request = {"parameters": parameters, "idempotency_key": uuid.uuid4().hex}
        run = self.call("POST", f"/deployments/{deployment['id']}/create_flow_run", request)
        return str(run["id"])

    def wait_for(self, run_id: str, timeout_s: float) -> dict[str, Any]:
        """The finished run, as the API gives it."""
        deadline = time.monotonic() + timeout_s
        while True:
            run: dict[str, Any] = self.call("GET", f"/flow_runs/{run_id}")
            if run["state_type"] in FINAL_STATES:
                return run
            if time.monotonic() > deadline:
                raise SpanwatchError(f"run {run['name']} has not finished after {timeout_s:g} s")
            time.sleep(0.3)

    def runs(self, **filters: Any) -> list[dict[str, Any]]:
        """This site's runs, oldest first, a page at most."""
        tagged = {"tags": {"all_": [site_tag(self._site)]}} | filters
        request = {"flow_runs": tagged, "sort": "EXPECTED_START_TIME_ASC", "limit": PAGE}
        return list(self.call("POST", "/flow_runs/filter", request))

    def delete_runs_before(self, instant: float) -> None:
        """With their logs and artifacts. Other sites' and other people's runs are left alone."""
        while old := self.runs(expected_start_time={"before_": iso(instant)}):
            for run in old:
                self.call("DELETE", f"/flow_runs/{run['id']}")

    def delete_missed_runs(self, tag: str, instant: float) -> None:
        """Scheduled runs pile up while nothing takes them, and one does the work of all."""
        missed = self.runs(
            tags={"all_": [site_tag(self._site), tag, "auto-scheduled"]},
            state={"type": {"any_": ["SCHEDULED"]}},
            expected_start_time={"before_": iso(instant)},
        )
        for run in missed:
            self.call("DELETE", f"/flow_runs/{run['id']}")
