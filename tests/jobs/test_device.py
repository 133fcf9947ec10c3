"""The choice of device, and a worker's share of its machine. No GPU is needed: torch's answers
about one are stood in for."""

import os
import subprocess
import warnings

import pytest
import torch

from hamlet.base.errors import HamletError
from hamlet.base.machine import Allowance, allowance
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind, JobState
from hamlet_worker import device, helpers, runner
from hamlet_worker.device import chosen_device, require_gpu_unless_cpu_is_named
from tests.support.processes import HAMLET

TOO_OLD = "CUDA initialization: The NVIDIA driver on your system is too old (found version 12040)."


@pytest.fixture
def gpu(monkeypatch):
    """`gpu(trial)` gives the machine a card, on which computing does what `trial` does."""

    def install(trial):
        device._choose.cache_clear()
        monkeypatch.setenv("HAMLET_DEVICE", "auto")
        monkeypatch.setattr(device, "_DRIVER_FILES", ["/"])
        monkeypatch.setattr(device, "_try_out", trial)
        monkeypatch.setattr(torch.backends.cuda, "is_built", lambda: True)
        monkeypatch.setattr(torch.cuda, "get_device_name", lambda name: f"Card {name}")

    yield install
    device._choose.cache_clear()


def with_old_driver(_name):
    warnings.warn(TOO_OLD, stacklevel=1)
    raise RuntimeError("No CUDA GPUs are available")


def test_a_gpu_that_works_is_used_unless_the_cpu_is_named(gpu, monkeypatch):
    device._try_out("cpu")
    gpu(lambda name: None)
    assert chosen_device() == ("cuda", "Card cuda", None)

    for name in ("cuda:1", "cpu"):
        monkeypatch.setenv("HAMLET_DEVICE", name)
        assert chosen_device().name == name
        require_gpu_unless_cpu_is_named()


def test_an_old_driver_is_told_and_stops_a_worker_that_is_meant_for_the_gpu(
    gpu, monkeypatch, caplog
):
    gpu(with_old_driver)

    assert chosen_device().name == "cpu"
    assert TOO_OLD in chosen_device().warning
    assert TOO_OLD in caplog.text
    with pytest.raises(HamletError, match=r"too old.*CUDA 12\.6.*HAMLET_DEVICE=cpu"):
        require_gpu_unless_cpu_is_named()
    monkeypatch.setenv("HAMLET_DEVICE", "cuda")
    with pytest.raises(HamletError, match=r"HAMLET_DEVICE is cuda.*too old"):
        chosen_device()


def test_a_worker_of_the_gpu_queue_does_not_start_without_a_gpu(monkeypatch):
    monkeypatch.setenv("HAMLET_DEVICE", "auto")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")

    command = [*HAMLET, "worker", "--queue", "gpu"]
    refused = subprocess.run(command, capture_output=True, text=True, timeout=120)

    assert refused.returncode == 1
    assert "has no usable GPU" in refused.stderr
    assert "Traceback" not in refused.stderr


@pytest.mark.parametrize("sticks", [True, False])
def test_a_gpu_error_that_sticks_ends_the_process_and_leaves_the_job_to_the_next(
    gpu, session, project, run_jobs, monkeypatch, sticks
):
    def fail(_):
        raise RuntimeError("CUDA error: an illegal memory access was encountered")

    gpu(lambda name: None)
    chosen_device()
    monkeypatch.setattr(device, "_try_out", fail if sticks else lambda name: None)
    monkeypatch.setattr(torch.cuda, "is_initialized", lambda: True)
    monkeypatch.setattr(torch.cuda, "empty_cache", lambda: None)
    monkeypatch.setattr(runner, "task_for", lambda kind: fail)
    monkeypatch.setattr(runner, "stop_now", raise_exit)
    job = file_job(session, JobKind.PREDICT, project, {})

    if sticks:
        with pytest.raises(SystemExit, match="1"):
            run_jobs()
    else:
        run_jobs()

    session.refresh(job)
    assert job.state is (JobState.RUNNING if sticks else JobState.FAILED)
    assert ("The GPU failed" in job.error) == sticks


def raise_exit(code):
    raise SystemExit(code)


def test_torch_is_told_to_compile_nothing():
    from torch._native.common_utils import check_native_jit_disabled

    assert check_native_jit_disabled()


@pytest.mark.parametrize(
    ("groups", "limits"),
    [
        ("0::/", {"cpu.max": "50000 100000", "memory.max": "1000", "memory.high": "max"}),
        (
            "0::/a.slice/b.service",
            {
                "a.slice/cpu.max": "100000 100000",
                "a.slice/b.service/cpu.max": "max 100000",
                "a.slice/b.service/memory.high": "1000",
                "c.slice/memory.max": "5",
            },
        ),
        # Version 1 in a container, which sees its own group at the top.
        (
            "4:memory:/docker/1\n2:cpu,cpuacct:/docker/1",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "1000",
            },
        ),
    ],
)
def test_the_tightest_control_group_sets_the_allowance(tmp_path, groups, limits):
    files = {f"sys/fs/cgroup/{name}": limit for name, limit in limits.items()}
    for name, content in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")

    assert allowance(tmp_path) == (1, 1000)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux has CPU affinity")
def test_cpu_affinity_sets_the_allowance(tmp_path):
    before = os.sched_getaffinity(0)
    assert allowance(tmp_path).cores == len(before)
    os.sched_setaffinity(0, {min(before)})
    try:
        assert allowance().cores == 1
    finally:
        os.sched_setaffinity(0, before)


@pytest.mark.parametrize(
    ("cores", "gigabytes", "threads", "n_rows", "n_helpers"),
    [
        (2, 24, "1", 2000, 1),
        (32, 64, "1", 2000, 4),
        (8, 64, "4", 2000, 1),
        (1, 24, "1", 2000, 0),
        (8, 2, "1", 2000, 0),
        (8, 8, "1", 390_000, 1),
        (8, 64, "1", 100, 0),
    ],
)
def test_a_round_gets_the_helpers_that_its_cores_and_memory_allow(
    monkeypatch, cores, gigabytes, threads, n_rows, n_helpers
):
    monkeypatch.setattr(helpers, "allowance", lambda: Allowance(cores, gigabytes * 10**9))
    monkeypatch.setenv("OMP_NUM_THREADS", threads)

    assert helpers.count_helpers(5, n_rows) == n_helpers
