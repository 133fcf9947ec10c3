"""The largest recordings that Hamlet takes. Readers check a header's claims before its data."""

from fractions import Fraction

from hamlet.base.errors import InvalidInputError

MAX_DAYS = 31
MAX_CHANNELS = 1024
MAX_STRETCHES = 100_000
MAX_ANNOTATIONS = 2_000_000
MAX_TEXT_HEADER_BYTES = 32 * 2**20
MIN_SFREQ = 100
MAX_SFREQ = 16_384

SECONDS_PER_DAY = 86_400


def check_duration(seconds: float | Fraction) -> None:
    if not seconds <= MAX_DAYS * SECONDS_PER_DAY:
        days = float(min(seconds / SECONDS_PER_DAY, 10**9))
        raise InvalidInputError(
            f"it claims to last {days:,.1f} days, and the limit is {MAX_DAYS} days. "
            "Export it again, in parts if it really is that long."
        )


def check_channel_count(n_channels: int) -> None:
    if not 1 <= n_channels <= MAX_CHANNELS:
        raise InvalidInputError(
            f"it claims {n_channels:,} channels, and Hamlet reads 1 to {MAX_CHANNELS:,}. "
            "Export it again with the scalp electrodes."
        )


def check_sfreq(sfreq: float | Fraction) -> None:
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        raise InvalidInputError(
            f"its EEG is sampled at {float(sfreq):g} Hz, and Hamlet reads {MIN_SFREQ} to "
            f"{MAX_SFREQ:,} Hz. Export it again at a rate in that range."
        )
