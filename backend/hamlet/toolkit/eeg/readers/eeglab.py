"""EEGLAB: a .set file, with the samples inside it or in an .fdt file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import mne

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import fields, through_mne
from hamlet.toolkit.eeg.readers.binary import size_mismatch
from hamlet.toolkit.eeg.readers.source import Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import stretches_between

# MATLAB files cannot be read in parts, so all of a .set file comes into memory.
MAX_SET_BYTES = 2**30

_SAMPLE_BYTES = 4
# By the words in MNE's error.
_INTACT_BUT_UNREADABLE = {
    "number of trials": "it has been cut into epochs. Import the continuous data set instead.",
    "file extension": "it can be read only under the extension .set, in lower case, and its data "
    "file only under .fdt. Rename it, or save it again from EEGLAB.",
}


@contextmanager
def open_eeglab(path: Path, options: ReadOptions) -> Iterator[Source]:
    raw = _open(path)
    sfreq = through_mne.checked_sfreq(raw)
    n_samples = int(raw.n_times)
    warnings = []

    # MNE has not opened the data file yet. The header may have named one in any folder.
    data_path = Path(raw.filenames[0]).resolve()
    if data_path != path.resolve():
        beside = fields.find_beside(path, data_path.name) or path.with_suffix(".fdt")
        if data_path != beside.resolve():
            raise fields.missing_data_file(path, ".fdt")
        held = data_path.stat().st_size // (_SAMPLE_BYTES * len(raw.ch_names))
        if held != n_samples:
            warnings.append(size_mismatch(n_samples / sfreq, held / sfreq, options.use_file_size))
            n_samples = min(n_samples, held)

    notes = through_mne.stored_annotations(raw)
    stretches = stretches_between(through_mne.break_samples(notes, sfreq), n_samples, sfreq)
    yield Source(
        format="EEGLAB",
        channels=[Channel(label, "uV", sfreq) for label in raw.ch_names],
        stretches=stretches,
        read=through_mne.sample_reader(raw, "EEGLAB", gains=1e6),
        annotations=through_mne.notes_with_gaps(notes, stretches) if stretches else [],
        warnings=warnings + through_mne.break_warnings(stretches),
    )


def _open(path: Path) -> through_mne.Raw:
    with path.open("rb") as file:
        is_hdf5 = file.read(10) == b"MATLAB 7.3"
    with through_mne.quietly("EEGLAB"):
        if (_unpacked_bytes(path) if is_hdf5 else path.stat().st_size) > MAX_SET_BYTES:
            raise InvalidInputError(
                f"Hamlet reads .set files that hold up to {MAX_SET_BYTES >> 30} GB. Save its "
                "samples apart, with pop_saveset(EEG, 'savemode', 'twofiles')."
            )
        try:
            return mne.io.read_raw_eeglab(path)
        except FileNotFoundError:
            raise fields.missing_data_file(path, ".fdt") from None
        except (TypeError, ValueError) as error:
            for sign, cause in _INTACT_BUT_UNREADABLE.items():
                if sign in str(error):
                    raise InvalidInputError(cause) from None
            raise


def _unpacked_bytes(path: Path) -> int:
    """The size of a MATLAB 7.3 file's arrays. It is HDF5, which could lead to any other file."""
    with h5py.File(path, "r") as file:
        links: dict[str, object] = {}
        file.visititems_links(lambda name, link: links.update({name: link}))
        if all(isinstance(link, h5py.HardLink) for link in links.values()):
            arrays = [item for name in links if isinstance(item := file[name], h5py.Dataset)]
            if not any(array.external or array.is_virtual for array in arrays):
                return sum(int(array.nbytes) for array in arrays)
    raise InvalidInputError("it refers to arrays in other files. Save it again from EEGLAB.")
