"""Choosing the processor or GPU that runs the models.

`python -m hamlet_worker.device` prints the choice as JSON, for `hamlet doctor`.
"""

import json
import logging
import sys
import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings

# What NVIDIA's driver adds on Linux, in a container, and under WSL 2.
_DRIVER_FILES = ("/proc/driver/nvidia", "/dev/nvidiactl", "/usr/lib/wsl/lib/libcuda.so")
_NO_DRIVER = "No NVIDIA driver is visible here. Install it, or give the container a GPU."
_OTHER_BUILD = (
    "The default build of torch needs NVIDIA's driver 580 and a Turing card or newer. Update the "
    "driver, or install the build for CUDA 12.6 as docs/machines.md describes."
)

logger = logging.getLogger(__name__)


class Device(NamedTuple):
    # As torch takes it, such as "cpu" or "cuda:1".
    name: str
    # For people, such as "NVIDIA L4".
    description: str
    # Why a GPU that the machine has is not used.
    warning: str | None = None


class _UnusableGpuError(Exception):
    """Its message gives the reason and the remedy."""


def chosen_device() -> Device:
    """The device that HAMLET_DEVICE names, or for "auto" an NVIDIA GPU that works, else the CPU.

    Raises HamletError if a GPU is named that does not work.
    """
    return _choose(get_settings().device)


def require_gpu_unless_cpu_is_named() -> None:
    """For a worker of the GPU queue alone, which must not take to the CPU unnoticed."""
    device = chosen_device()
    if device.name == "cpu" and get_settings().device != "cpu":
        raise HamletError(
            "The worker is to serve the queue gpu, but has no usable GPU. "
            f"{device.warning or _NO_DRIVER} To serve that queue on the CPU, set HAMLET_DEVICE=cpu."
        )


def gpu_is_broken() -> bool:
    """Whether the GPU that was in use now fails. CUDA then stays broken until the process ends."""
    torch = sys.modules.get("torch")
    if torch is None or not torch.cuda.is_initialized():
        return False
    try:
        # Or a job that ran out of memory would leave none for the trial.
        torch.cuda.empty_cache()
        _try_out(chosen_device().name)
    except RuntimeError:
        return True
    return False


@cache
def _choose(wanted: str) -> Device:
    # Without a driver there is nothing to ask torch, which takes seconds to load.
    if wanted == "cpu" or (wanted == "auto" and not _has_nvidia_driver()):
        return Device("cpu", "CPU")
    try:
        return _apple_gpu() if wanted == "mps" else _nvidia_gpu(wanted.replace("auto", "cuda"))
    except _UnusableGpuError as reason:
        if wanted == "auto":
            logger.warning("The GPU cannot be used, so the models run on the CPU. %s", reason)
            return Device("cpu", "CPU", warning=str(reason))
        raise HamletError(
            f"HAMLET_DEVICE is {wanted}, but that GPU cannot be used. {reason}"
        ) from None


def _has_nvidia_driver() -> bool:
    return any(Path(name).exists() for name in _DRIVER_FILES)


def _nvidia_gpu(name: str) -> Device:
    import torch

    if not torch.backends.cuda.is_built():  # type: ignore[no-untyped-call]
        raise _UnusableGpuError(
            f"torch {torch.__version__} was built without CUDA. Install a build with CUDA."
        )
    if not _has_nvidia_driver():
        raise _UnusableGpuError(_NO_DRIVER)
    # Of a card that is too old, torch only warns. The error that follows does not name the cause.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            _try_out(name)
            return Device(name, torch.cuda.get_device_name(name))
        except RuntimeError as error:
            said = _first_line(caught[0].message if caught else error)
            raise _UnusableGpuError(f'torch says: "{said}" {_OTHER_BUILD}') from None


def _apple_gpu() -> Device:
    import torch

    if not torch.backends.mps.is_available():
        raise _UnusableGpuError("It needs a Mac with Apple silicon, and macOS 14 or later.")
    try:
        _try_out("mps")
    except RuntimeError as error:
        raise _UnusableGpuError(f'torch says: "{_first_line(error)}"') from None
    return Device("mps", "Apple GPU")


def _try_out(name: str) -> None:
    """`torch.cuda.is_available()` is true also for a card that this build has no code for."""
    import torch

    ones = torch.ones(1, 1, 8, device=name)
    torch.nn.functional.conv1d(ones, ones).relu().item()


def _first_line(message: object) -> str:
    return str(message).strip().partition("\n")[0]


if __name__ == "__main__":
    try:
        print(json.dumps(chosen_device()._asdict()))
    except HamletError as error:
        sys.exit(str(error))
