"""What can be checked of deploy/ without a container engine. Mosquitto and PostgreSQL are real."""

import getpass
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import threading
import tomllib
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import psycopg
import pytest
import yaml
from jsonschema import validate

from connectors.grafana_settings import GrafanaSettings
from connectors.mqtt.publisher import Publisher
from connectors.mqtt.settings import MqttSettings
from dashboards.grafana.api import data_source
from flows.ingest.stream_process import run_ingestion
from flows.settings import Settings
from flows.site import Site
from tests.postgres import Postgres
from tests.servers import Server, require_program, wait_until
from tests.streams.rig import BRIDGE, THERMOMETER, numbered, samples, send
from tests.support import ROOT, make_site
from twin.errors import SpanwatchError

DEPLOY = ROOT / "deploy"
COMPOSE_TEXT = (DEPLOY / "compose.yaml").read_text()
SERVICES = yaml.safe_load(COMPOSE_TEXT)["services"]


def prepare(folder):
    subprocess.run(["sh", folder / "prepare"], check=True, capture_output=True)
    return dict(line.split("=") for line in (folder / ".env").read_text().splitlines())


@pytest.fixture
def copy(tmp_path):
    private = shutil.ignore_patterns("*.env", ".env", "site", "certs")
    return shutil.copytree(DEPLOY, tmp_path / "deploy", ignore=private)


def environment(service, secrets):
    return {
        key: re.sub(r"\$\{(\w+):\?.*?\}", lambda match: secrets[match[1]], value)
        for key, value in SERVICES[service]["environment"].items()
    }


def test_the_compose_file_follows_its_schema():
    pytest.importorskip("check_jsonschema")
    schema = files("check_jsonschema") / "builtin_schemas" / "vendor" / "compose-spec.json"
    validate(yaml.safe_load(COMPOSE_TEXT), json.loads(schema.read_text()))


def test_every_service_is_watched_and_none_is_open_or_has_a_default_password(copy):
    secrets = prepare(copy)
    assert set(SERVICES) == {"spanwatch", "prefect", "mosquitto", "postgres", "influxdb", "grafana"}
    for service in SERVICES.values():
        assert service["healthcheck"]["test"]
        assert service["restart"] == "unless-stopped"
        assert all("127.0.0.1" in port for port in service.get("ports", []))
        for key, value in service["environment"].items():
            if re.search("PASSWORD|TOKEN|SECRET|AUTH_STRING|DATABASE.*URL", key):
                assert re.search(r"\$\{\w+:\?", value), key
        mounts = [volume.split(":")[0] for volume in service.get("volumes", [])]
        for path in [*service.get("env_file", []), *(m for m in mounts if m.startswith("."))]:
            assert (copy / path).exists()
    assert set(secrets) == set(re.findall(r"\$\{(\w+):\?", COMPOSE_TEXT))
    assert len(set(secrets.values())) == len(secrets)
    assert not secrets["SITE_OWNER"].startswith("0:")
    assert (copy / ".env").stat().st_mode & 0o077 == 0
    assert prepare(copy) == secrets


def test_each_setting_exists_and_grafanas_data_source_is_the_dashboards(copy, monkeypatch):
    secrets = prepare(copy)
    for key, value in environment("spanwatch", secrets).items():
        assert key.removeprefix("SPANWATCH_").split("__")[0].lower() in Settings.model_fields
        monkeypatch.setenv(key, value)
    settings = Site(copy / "site").settings
    settings.web.require_safe()
    influx = environment("influxdb", secrets)
    assert settings.influx.password.get_secret_value() == influx["INFLUXDB_USER_PASSWORD"]
    assert settings.influx.database == influx["INFLUXDB_DB"]
    provisioned = yaml.safe_load((DEPLOY / "grafana/datasources/influxdb.yaml").read_text())
    (source,) = provisioned["datasources"]
    reader = GrafanaSettings(influx_username=influx["INFLUXDB_READ_USER"])
    pushed = data_source(reader, settings.influx)
    variable = source["secureJsonData"].pop("basicAuthPassword").removeprefix("$")
    assert environment("grafana", secrets)[variable] == influx["INFLUXDB_READ_USER_PASSWORD"]
    assert all(source[key] == pushed[key] for key in pushed.keys() - {"secureJsonData"})


def test_prefects_settings_exist():
    from prefect.settings import Settings as PrefectSettings
    from prefect.settings.legacy import _get_valid_setting_names

    named = {key for key in SERVICES["prefect"]["environment"] if key.startswith("PREFECT_")}
    assert named <= _get_valid_setting_names(PrefectSettings)


def test_the_image_gets_every_package_and_is_not_root():
    text = (DEPLOY / "Dockerfile").read_text()
    copied = {
        name for line in re.findall(r"(?m)^COPY ([^-].*) \S+$", text) for name in line.split()
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert copied >= set(project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"])
    assert all((ROOT / name).exists() for name in copied)
    allowed = re.findall(r"(?m)^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text())
    assert copied == set(allowed)
    assert re.findall(r"(?m)^USER (.*)", text) == ["10001:10001"]


def relocated_unit(name, folder):
    text = (DEPLOY / "systemd" / name).read_text().replace("/opt/spanwatch", sys.prefix)
    return text.replace("/var/lib/spanwatch", f"{folder}/spanwatch")


def test_systemd_accepts_the_units(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed")
    for unit in (DEPLOY / "systemd").iterdir():
        (tmp_path / unit.name).write_text(relocated_unit(unit.name, tmp_path))
    command = ["systemd-analyze", "verify", *tmp_path.iterdir()]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert "spanwatch" not in run.stderr


def test_the_backup_units_commands_keep_the_store_and_the_files(tmp_path):
    site, backups = Site(make_site(tmp_path / "spanwatch")), tmp_path / "spanwatch-backups"
    with site.store.write():
        backups.mkdir()
    (backups / "store-old.db").touch()
    os.utime(backups / "store-old.db", (0, 0))
    (site.reports_folder / "owner").mkdir(parents=True)
    for report in ("now.html", "owner/kept.html"):
        (site.reports_folder / report).touch()
    unit = relocated_unit("spanwatch-backup.service", tmp_path)
    for line in re.findall(r"(?m)^ExecStart=(.*)", unit):
        command = shlex.split(line.replace("$$", "$").replace("%%", "%"))
        subprocess.run(command, cwd=site.folder, check=True, capture_output=True)
    archive, store = sorted(backups.iterdir())
    assert store.read_bytes().startswith(b"SQLite")
    with tarfile.open(archive) as kept:
        names = {member.name for member in kept if member.isfile()}
    assert names == {"./bridges/bridge.toml", "./reports/owner/kept.html"}


def test_postgres_is_set_up_with_a_database_for_each_service(copy):
    given = environment("postgres", prepare(copy))
    with Postgres() as server:
        server.execute("CREATE ROLE postgres SUPERUSER LOGIN")
        url = server.url().replace("//spanwatch@", "//postgres@")
        # The test server's own superuser has the name of one of the roles.
        script = (DEPLOY / "postgres/databases.sql").read_text().replace("spanwatch", "store")
        command = [server.programs / "psql", "-X", "-v", "ON_ERROR_STOP=1", url]
        subprocess.run(command, input=script.encode(), env=os.environ | given, check=True)
        own = url.replace("//postgres@", "//store@").removesuffix("postgres")
        with psycopg.connect(f"{own}store") as connection:
            connection.execute("CREATE TABLE mine ()")
        with pytest.raises(psycopg.OperationalError, match="permission denied"):
            psycopg.connect(f"{own}prefect")


class ShippedMosquitto(Server):
    """The shipped files, with their paths moved and the listener on loopback."""

    scheme = "mqtt"

    def __init__(self, folder, secrets):
        super().__init__(folder / "run")
        self.secrets = secrets
        (folder / "data").mkdir()
        self._files = shutil.copytree(DEPLOY / "mosquitto", folder / "config")
        listener = f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1"
        for path in filter(Path.is_file, self._files.iterdir()):
            text = path.read_text().replace("/mosquitto/", f"{folder}/")
            path.write_text(text.replace("listener 1883", listener))

    def config(self):
        return ""

    def command(self, _):
        programs = [str(Path(require_program(n)).parent) for n in ("mosquitto", "mosquitto_passwd")]
        given = self.secrets | {"PATH": os.pathsep.join([*programs, os.defpath])}
        return ["env", *map("=".join, given.items()), "sh", self._files / "start.sh"]


def ingest_until(site, condition):
    stop, ready = threading.Event(), threading.Event()
    thread = threading.Thread(target=run_ingestion, args=(site, stop, None, ready.set))
    thread.start()
    try:
        wait_until(lambda: ready.is_set() and condition())
    finally:
        stop.set()
        thread.join()


def test_mosquitto_wants_a_password_and_keeps_a_backlog_through_a_restart(copy, monkeypatch):
    secrets = environment("mosquitto", prepare(copy))
    logger = {"username": "logger", "password": secrets["MQTT_LOGGER_PASSWORD"]}
    with ShippedMosquitto(copy / "broker", secrets) as broker:
        for wrong in ({}, logger | {"password": "wrong"}):
            with pytest.raises(SpanwatchError), Publisher(MqttSettings(url=broker.url, **wrong)):
                pass
        monkeypatch.setenv("SPANWATCH_MQTT__URL", broker.url)
        monkeypatch.setenv("SPANWATCH_MQTT__USERNAME", "spanwatch")
        monkeypatch.setenv("SPANWATCH_MQTT__PASSWORD", secrets["MQTT_SPANWATCH_PASSWORD"])
        site = Site(make_site(copy / "site"))
        ingest_until(site, lambda: True)

        passwords = copy / "broker" / "data" / "passwords"
        for user in (BRIDGE, "another-bridge"):
            subprocess.run(
                [require_program("mosquitto_passwd"), "-b", passwords, user, "pw"], check=True
            )
        send(broker.url, numbered(range(2500)), **logger)  # Mosquitto's default queue is 1,000
        broker.stop()
        broker.start()
        with suppress(SpanwatchError):
            send(broker.url, numbered([9999]), username="another-bridge", password="pw")
        send(broker.url, numbered([2500]), username=BRIDGE, password="pw")
        ingest_until(site, lambda: 2500 in samples(site, THERMOMETER).values)
    assert samples(site, THERMOMETER).values.tolist() == list(range(2501))
