"""Recordings in every format, written from one signal that is known at any moment.

Each writer follows its format's description and shares no code with the readers.
"""

import struct
from datetime import datetime
from pathlib import Path

import mne
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hamlet.features.imports.options import ImportOptions
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.examination import examine
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, to_bipolar
from hamlet.toolkit.eeg.readers.formats import open_source

START = datetime.fromisoformat("2024-03-09 23:59:30")


def potential(electrode, seconds):
    """Microvolts: three waves under 30 Hz that no other electrode has."""
    number = ELECTRODES.index(electrode) + 1
    waves = ((40, 0.37 * number), (15, 7 + 0.53 * number), (5, 20 + 0.41 * number))
    return sum(size * np.sin(2 * np.pi * hertz * seconds + number) for size, hertz in waves)


def sample_times(stretches, sfreq):
    """For stretches given as (onset, duration) in seconds."""
    return np.concatenate([at + np.arange(round(span * sfreq)) / sfreq for at, span in stretches])


def potentials(stretches, sfreq, electrodes=ELECTRODES):
    return np.stack([potential(name, sample_times(stretches, sfreq)) for name in electrodes])


def true_bipolar(start, stop):
    seconds = np.arange(start, stop) / SFREQ
    return np.stack([potential(a, seconds) - potential(b, seconds) for a, b in BIPOLAR_PAIRS])


def convert(path, **options):
    """The file's conversion under these options of an import, and all of its bipolar signal."""
    options = ImportOptions(**options)
    with open_source(path, options.for_reading()) as source:
        conversion = examine(source, options.corrections())
        signal = np.hstack(
            [
                conversion.read(start, min(start + 3001, conversion.n_samples))
                for start in range(0, conversion.n_samples, 3001)
            ]
        )
    return conversion, to_bipolar(signal, conversion.ch_names)


def assert_reads_true(path, stretches=((0, 4),), sign=1, **options):
    """The file gives the known microvolts at the right times, and nothing in between."""
    conversion, bipolar = convert(path, **options)
    spans = [(round(at * SFREQ), round((at + span) * SFREQ)) for at, span in stretches]
    assert conversion.stretches == spans
    assert np.isfinite(bipolar).sum() == 16 * sum(stop - start for start, stop in spans)
    for start, stop in spans:
        error = np.abs(bipolar[:, start:stop] - sign * true_bipolar(start, stop))
        assert error[:, 20:-20].max() < 0.3
        # At its ends a stretch is resampled with no signal beyond.
        assert error.max() < 15
    return conversion


def edf_channel(electrode, **fields):
    """`electrode` may be a function of time. Fields are as the header holds them."""
    is_named = isinstance(electrode, str)
    return {
        "signal": (lambda seconds: potential(electrode, seconds)) if is_named else electrode,
        "label": electrode,
        "sfreq": 256,
        "unit": "uV",
        "physical": ("-500", "500"),
        "microvolts": (-500, 500),
        **fields,
    }


def edf_channels(electrodes=ELECTRODES, **fields):
    return [edf_channel(electrode, **fields) for electrode in electrodes]


def write_edf(path, channels=None, stretches=((0, 4),), record_seconds=1, lists=None, **header):
    """`lists` turns a record's onset into its annotation bytes, and makes the file EDF+.

    The suffix .bdf gives 24-bit samples. Further keywords replace fields of the header.
    """
    channels = edf_channels() if channels is None else channels
    width = 3 if Path(path).suffix == ".bdf" else 2
    top = 2 ** (8 * width - 1) - 1
    onsets = sample_times(stretches, 1 / record_seconds)
    columns, blocks = [], []
    for channel in channels:
        microvolts = channel["signal"](sample_times(stretches, channel["sfreq"]))
        low, high = channel["microvolts"]
        digital = np.rint((microvolts - low) / (high - low) * 2 * top - top).astype("<i4")
        blocks.append(digital.view("u1").reshape(-1, 4)[:, :width].reshape(len(onsets), -1))
        limits = (*channel["physical"], *channel.get("digital", (-top, top)))
        columns.append((channel["label"], "", channel["unit"], *limits, ""))
    if lists:
        texts = [lists(onset).ljust(120, b"\0") for onset in onsets]
        blocks.append(np.frombuffer(b"".join(texts), "u1").reshape(len(onsets), -1))
        columns.append(("EDF Annotations", "", "", -1, 1, -top, top, ""))
    columns = [(*c, block.shape[1] // width, "") for c, block in zip(columns, blocks, strict=True)]

    fields = {
        "version": (b"\xffBIOSEMI" if width == 3 else "0", 8),
        "patient": ("X X X X", 80),
        "recording": ("", 80),
        "date": (f"{START:%d.%m.%y}", 8),
        "time": (f"{START:%H.%M.%S}", 8),
        "header_bytes": (256 * (len(columns) + 1), 8),
        "reserved": ("EDF+C" if lists else "", 44),
        "n_records": (len(onsets), 8),
        "duration": (record_seconds, 8),
        "n_signals": (len(columns), 4),
    }
    head = [_field(header.get(name, value), size) for name, (value, size) in fields.items()]
    for place, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        head += [_field(column[place], size) for column in columns]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(b"".join(head) + np.hstack(blocks).tobytes())
    return path


def time_keeping(onset):
    return b"+%.4f\x14\x14\0" % onset


def _field(value, size):
    raw = value if isinstance(value, bytes) else str(value).encode()
    assert len(raw) <= size
    return raw.ljust(size)


def write_persyst(path, stretches=((0, 4),), electrodes=ELECTRODES, more=""):
    samples = np.rint(potentials(stretches, 256, electrodes) / 0.05).astype("<i2")
    path.with_suffix(".dat").write_bytes(samples.T.tobytes())
    starts = np.cumsum([0] + [span * 256 for _, span in stretches[:-1]])
    lines = [
        *("[FileInfo]", rf"File=D:\Exports\{path.stem}.dat", "FileType=Interleaved"),
        *("SamplingRate=256", "HeaderLength=0", "Calibration=0.05", "DataType=0"),
        f"WaveformCount={len(electrodes)}",
        "[ChannelMap]",
        *sorted(f"{name}-Ref={number}" for number, name in enumerate(electrodes, start=1)),
        *("[Patient]", f"TestDate={START:%Y.%m.%d}", f"TestTime={START:%H:%M:%S}"),
        "[SampleTimes]",
        *(f"{n}={(86370 + at) % 86400}" for n, (at, _) in zip(starts, stretches, strict=True)),
    ]
    path.write_text("\r\n".join([*lines, more]), encoding="latin-1")
    return path


def write_nihon_kohden(path, stretches=((0, 4),)):
    """Electrodes have the recorder's standard codes, at 500 Hz."""
    electrodes = (
        *("Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"),
        *("F7", "F8", "T3", "T4", "T5", "T6", "Fz", "Cz", "Pz"),
    )
    content = bytearray(0x17FE)
    content[:16] = content[0x81:0x91] = b"EEG-1100C V01.00"
    content[0x91:0x96] = struct.pack("<BI", 1, 0x400)
    content[0x400 + 17] = len(stretches)
    for number, (onset, span) in enumerate(stretches):
        struct.pack_into("<I", content, 0x400 + 18 + 20 * number, len(content))
        start = np.datetime64(START) + np.timedelta64(onset, "s")
        stamp = bytes.fromhex(f"{start.item():%y%m%d%H%M%S}")
        content += struct.pack("<B19x6sHI6xB", 1, stamp, 0xC000 | 500, span * 10, len(electrodes))
        content += b"".join(struct.pack("<B9x", code) for code in range(len(electrodes)))
        counts = np.rint(potentials([(onset, span)], 500, electrodes) / (3200 / 32768)) + 0x8000
        content += np.vstack([counts, np.zeros(span * 500)]).astype("<u2").T.tobytes()
    path.write_bytes(content)
    names = "".join(f"{code:04}={name}\r\n" for code, name in enumerate(electrodes))
    path.with_suffix(".21E").write_text(f"[ELECTRODE]\r\n{names}\r\n[SYSTEM_SETUP]\r\n")
    return path


def write_nihon_kohden_log(path, *entries):
    """Each entry is a note's text as bytes, and its time as "hhmmss" or "hhmmss(YYMMDDhhmmss)"."""
    content = bytearray(0x414)
    content[:16] = content[0x401:0x411] = b"EEG-1100C V01.00"
    content[0x91:0x96] = struct.pack("<BI", 1, 0x400)
    content[0x412] = len(entries)
    content += b"".join(struct.pack("20s25s", text, at.encode()) for text, at in entries)
    path.with_suffix(".LOG").write_bytes(content)


def write_parquet(path, signal=None):
    signal = potentials([(0, 4)], SFREQ) if signal is None else signal
    columns = dict(zip(ELECTRODES, signal.astype(np.float32), strict=True))
    pq.write_table(pa.table(columns | {"EKG": columns["Cz"]}), path, row_group_size=300)
    return path


def mne_raw(stretches=((0, 4),), sfreq=250):
    info = mne.create_info(list(ELECTRODES), sfreq, "eeg")
    return mne.io.RawArray(potentials(stretches, sfreq) * 1e-6, info, verbose="error")


def write_through_mne(path, raw=None):
    """FIF, EEGLAB or BrainVision, by the suffix."""
    raw = raw or mne_raw()
    if path.suffix in (".fif", ".gz"):
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path
