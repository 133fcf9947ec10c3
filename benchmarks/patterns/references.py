"""How far the first reference is from a window's frequency, beside simpler ways to choose one."""

import numpy as np
from scipy.signal import welch

from benchmarks.patterns.cases import Case
from hamlet.cli.context import print_table
from hamlet.toolkit.eeg.descriptors.appearance import appearance_of, compare
from hamlet.toolkit.eeg.electrodes import SFREQ

_DRAWS = 20


def print_distances(sets: dict[str, list[Case]], pool_size: int, seed: int) -> None:
    """Each window chooses among up to `pool_size` other patients of its class."""
    rng = np.random.default_rng(seed)
    rows = [(name, *_figures(cases, pool_size, rng)) for name, cases in sets.items()]
    octaves = ("At random", "By spectrum", "By appearance", "Best in the pool")
    print_table(("Windows", *octaves, "Share of random", "Same side", "Similarity"), rows)


def _figures(cases: list[Case], pool_size: int, rng: np.random.Generator) -> list[str]:
    cases = [case for case in cases if case.frequency_hz and case.pattern and case.side]
    octaves = np.log2([case.frequency_hz or 0 for case in cases])
    classes = np.array([f"{case.pattern} {case.side == 'generalized'}" for case in cases])
    patients, sides = np.array([(case.patient, case.side) for case in cases]).T
    appearances = np.stack([appearance_of(case.window) for case in cases])
    # Up to 20 Hz.
    spectra = np.log([welch(c.window, SFREQ, nperseg=4 * SFREQ)[1].mean(0)[2:80] for c in cases])
    spectra -= spectra.mean(1, keepdims=True)

    distances, same_side, similarities = [], [], []
    for row in np.repeat(np.arange(len(cases)), _DRAWS):
        others = rng.permutation(
            np.flatnonzero((classes == classes[row]) & (patients != patients[row]))
        )
        pool = rng.permutation(others[np.unique(patients[others], return_index=True)[1]])[
            :pool_size
        ]
        apart = np.abs(octaves[pool] - octaves[row])
        likeness = compare(appearances[row], appearances[pool])
        first = likeness.similarity.argmax()
        by_spectrum = np.linalg.norm(spectra[pool] - spectra[row], axis=1).argmin()
        distances.append((apart.mean(), apart[by_spectrum], apart[first], apart.min()))
        similarities.append(likeness.similarity[first])
        if sides[row] != "generalized":
            same_side.append((sides[pool[first]] == sides[row]) != likeness.mirrored[first])
    means = np.mean(distances, axis=0)
    low, high = np.quantile(similarities, (0.1, 0.9))
    return [
        *(f"{mean:.2f}" for mean in means),
        f"{means[2] / means[0]:.0%}",
        f"{np.mean(same_side):.0%}",
        f"{low:.2f} to {high:.2f}",
    ]
