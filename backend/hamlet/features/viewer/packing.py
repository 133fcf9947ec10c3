"""Arrays as bytes for the page, in the safetensors layout."""

import json

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import save

from hamlet.data.recordings.tables import Recording
from hamlet.features.viewer.spectrograms import FREQUENCIES, SHOWN_CHAINS
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ

_LARGEST_COUNT = 32767
_NO_SIGNAL = -32768
_FINEST_SCALE_MICROVOLTS = 0.01


def pack_signal(signal: Signal, recording: Recording, start_sample: int) -> bytes:
    """As int16, which is the store's precision and half the bytes of float32."""
    offset = np.nan_to_num(np.fmin.reduce(signal, axis=1) + np.fmax.reduce(signal, axis=1)) / 2
    centred = signal - offset[:, None]
    reach = np.fmax.reduce(np.abs(centred), axis=1)
    scale = np.fmax(reach / _LARGEST_COUNT, _FINEST_SCALE_MICROVOLTS)
    counts = np.nan_to_num(np.rint(centred / scale[:, None]), nan=_NO_SIGNAL)
    return save(
        {"counts": counts.astype(np.int16, order="C"), "scale": scale, "offset": offset},
        metadata={
            "ch_names": json.dumps(recording.ch_names),
            "start": str(start_sample / SFREQ),
            "recording_duration": str(recording.n_samples / SFREQ),
        },
    )


def pack_spectrograms(decibels: NDArray[np.float32], start_sample: int, stop_sample: int) -> bytes:
    return save(
        {
            "decibels": np.ascontiguousarray(decibels),
            "frequencies": FREQUENCIES.astype(np.float32),
        },
        metadata={
            "chains": json.dumps(SHOWN_CHAINS),
            "start": str(start_sample / SFREQ),
            "stop": str(stop_sample / SFREQ),
        },
    )
