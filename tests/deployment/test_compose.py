"""docker-compose.yml, as Compose reads it, and run as processes: no container engine is needed."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import NamedTemporaryFile

import httpx2
import psycopg
import pytest
import yaml

from hamlet.base.settings import Settings
from hamlet.simulation.cohort import write_cohort
from tests.support.outside_postgres import MAJOR_VERSION, PROGRAMS, outside_postgres
from tests.support.people import PASSWORD
from tests.support.processes import HAMLET, free_port, listens, running, wait_until
from tests.support.remote import ended, launch_import

ROOT = Path(__file__).parents[2]
SECRETS = {"POSTGRES_PASSWORD": "4f1d9c", "REDIS_PASSWORD": "b07e22"}


def compose_config(*options, **variables):
    program = shutil.which("docker-compose")
    assert program, "docker-compose is not installed; scripts/test installs it"
    # In the place of the developer's own .env.
    with NamedTemporaryFile() as empty:
        files = ["--file", ROOT / "docker-compose.yml", "--env-file", empty.name]
        environment = {"PATH": os.environ["PATH"], **variables}
        return subprocess.run(
            [program, *files, *options, "config"], env=environment, capture_output=True, text=True
        )


@pytest.fixture(scope="module")
def services():
    config = compose_config("--profile", "gpu", **SECRETS)
    assert config.returncode == 0, config.stderr
    return yaml.safe_load(config.stdout)["services"]


@pytest.mark.parametrize("missing", SECRETS)
def test_there_is_no_default_secret(missing):
    refused = compose_config(**SECRETS | {missing: ""})

    assert refused.returncode != 0
    assert "Set it in .env" in refused.stderr


def test_all_that_keeps_running_is_checked_and_only_the_api_is_published(services):
    lasting = {name for name, service in services.items() if service["restart"] != "no"}
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}

    assert {name for name in services if "healthcheck" in services[name]} == lasting
    assert lasting == set(services) - {"migrate"}
    assert list(published) == ["api"]
    assert all("127.0.0.1" in str(port) for port in published["api"])
    assert services["postgres"]["image"] == f"postgres:{MAJOR_VERSION}"


def test_only_the_profile_asks_for_a_gpu_and_its_worker_is_otherwise_the_same(services):
    on_gpu, on_cpu = dict(services["gpu-worker"]), dict(services["round-worker"])

    assert on_gpu.pop("profiles") == ["gpu"]
    assert "nvidia" in str(on_gpu.pop("deploy"))
    assert on_cpu.pop("deploy")["replicas"] == 1
    assert on_gpu.pop("environment") == on_cpu.pop("environment") | {"HAMLET_DEVICE": "cuda"}
    assert on_gpu == on_cpu


def test_each_setting_exists_and_is_documented(services):
    settings = {f"HAMLET_{name.upper()}" for name in Settings.model_fields}
    pages = ("deployment.md", "security.md", "single-sign-on.md")
    docs = "".join((ROOT / "docs" / page).read_text() for page in pages)

    in_compose = {*services["api"]["environment"], *services["gpu-worker"]["environment"]}
    assert in_compose | {"HAMLET_HOME", "HAMLET_POSTGRES_BIN"} == settings
    assert {setting for setting in settings if f"`{setting}`" not in docs} == set()


def test_the_image_runs_as_a_plain_user_and_takes_only_sources():
    last_stage = (ROOT / "Dockerfile").read_text().rpartition("\nFROM ")[2]
    rules = re.findall(r"^[^#\n].*", (ROOT / ".dockerignore").read_text(), re.MULTILINE)

    assert re.findall(r"^USER (.*)", last_stage, re.MULTILINE) == ["10001:10001"]
    assert rules[0] == "*"
    assert all((ROOT / rule[1:]).exists() for rule in rules if rule.startswith("!"))


class Site:
    """The services as processes. Hosts become loopback, ports free ones, and volumes folders."""

    def __init__(self, services, folder, processes):
        self._services, self._folder, self._processes = services, folder, processes
        self.ports = {port: free_port() for port in ("6379", "8000", "9100")}

    def start_postgres(self):
        postgres = self._services["postgres"]
        user, password = (
            postgres["environment"][f"POSTGRES_{key}"] for key in ("USER", "PASSWORD")
        )
        options = postgres["command"][1:]
        server = outside_postgres(self._folder / "postgres", user, password, options)
        self.ports["5432"] = port = self._processes.enter_context(server)
        # As the image does when it first starts.
        address = f"postgresql://{user}:{password}@127.0.0.1:{port}/postgres"
        with psycopg.connect(address, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {user}")

    def start(self, name, *more_words):
        command = [*self._command(self._services[name]["command"]), *more_words]
        with (self._folder / f"{name}.log").open("w") as log:
            options = {"env": self._environment(name), "stdout": subprocess.DEVNULL, "stderr": log}
            return self._processes.enter_context(running(*command, **options))

    def run(self, name, words, stdin=""):
        options = {"env": self._environment(name), "input": stdin, "text": True}
        return subprocess.run(self._command(words), capture_output=True, **options)

    def is_healthy(self, name):
        form, *words = self._services[name]["healthcheck"]["test"]
        return self.run(name, words if form == "CMD" else ["sh", "-c", *words]).returncode == 0

    def log(self, name):
        return (self._folder / f"{name}.log").read_text()

    def _command(self, words):
        programs = {
            "hamlet": HAMLET,
            "python": [sys.executable],
            "pg_isready": [PROGRAMS / "pg_isready"],
        }
        return [*programs.get(words[0], words[:1]), *map(self._local, words[1:])]

    def _environment(self, name):
        own = {
            key: self._local(value) for key, value in self._services[name]["environment"].items()
        }
        return os.environ | own | {"HAMLET_HOME": str(self._folder / name)}

    def _local(self, word):
        word = re.sub(r"(?<=@)(postgres|redis)\b|0\.0\.0\.0", "127.0.0.1", word)
        word = word.replace("172.29.71.", "127.0.0.")
        return re.sub(r"\b\d{4}\b", lambda port: str(self.ports.get(port[0], port[0])), word)


@pytest.fixture
def site(services, tmp_path):
    """All but the workers, started in Compose's order."""
    with ExitStack() as processes:
        site = Site(services, tmp_path, processes)
        site.start_postgres()
        site.start("redis", "--bind", "127.0.0.1", "--port", site.ports["6379"])
        wait_until(lambda: site.is_healthy("postgres") and site.is_healthy("redis"))
        assert site.start("migrate").wait() == 0
        site.start("api")
        wait_until(lambda: listens(site.ports["8000"]) and site.is_healthy("api"))
        yield site


@pytest.fixture
def api(site):
    """A signed-in admin's client, with the headers that a TLS proxy adds."""
    add_admin = ["hamlet", "user", "add", "admin", "--role", "admin", "--password-stdin"]
    assert site.run("api", add_admin, stdin=PASSWORD).returncode == 0
    url, proxied = f"http://127.0.0.1:{site.ports['8000']}/api/v1", {"X-Forwarded-Proto": "https"}
    with httpx2.Client(base_url=url, headers=proxied, timeout=60) as client:
        signed_in = client.post("/session", json={"username": "admin", "password": PASSWORD})
        cookie, *attributes = signed_in.headers.get_list("Set-Cookie")[0].split("; ")
        assert "Secure" in attributes
        client.headers.update({"Cookie": cookie, "X-CSRF-Token": signed_in.json()["csrf_token"]})
        yield client


def test_the_same_topology_takes_files_to_an_answer_and_logs_no_patient(site, api, tmp_path):
    cohort = write_cohort(tmp_path, n_patients=3, sequences_per_patient=4, error_rate=0.5)
    api.post("/projects", json={"name": "icu"})
    site.start("import-worker")
    assert (
        ended(api, launch_import(api, "icu", [*cohort.recordings, cohort.labels]))["state"]
        == "done"
    )

    round_ = api.post("/projects/icu/rounds", json={"budget": 2}).json()
    assert (site.is_healthy("import-worker"), site.is_healthy("round-worker")) == (True, False)
    assert api.get(f"/jobs/{round_['job']['id']}").json()["state"] == "queued"
    site.start("round-worker")
    assert ended(api, round_["job"])["state"] == "done"

    review = api.post("/projects/icu/reviews/next").json()
    api.put(f"/reviews/{review['id']}", json={"label": "LPD"})
    patient = review["sequence"]["patient"]
    assert ",LPD,review,admin," in api.get(f"/projects/icu/exports/history?patient={patient}").text

    metrics = httpx2.get(f"http://127.0.0.1:{site.ports['9100']}/metrics", timeout=60).text
    assert 'hamlet_workers{queue="gpu"} 1.0' in metrics
    assert 'hamlet_jobs{kind="run-round",state="done"} 1.0' in metrics
    logs = {name: site.log(name) for name in ("api", "import-worker", "round-worker")}
    lines = {name: list(map(json.loads, log.splitlines())) for name, log in logs.items()}
    kinds = {name: {line["kind"] for line in lines[name] if "kind" in line} for name in lines}
    assert kinds == {"api": set(), "import-worker": {"run-import"}, "round-worker": {"run-round"}}
    assert "/reviews/{review_id}" in {line.get("route") for line in lines["api"]}
    assert not re.search("|".join([patient, PASSWORD, *SECRETS.values()]), f"{logs} {metrics}")
