"""Which of a file's channels are used: the live ones, one for each lead, and enough of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg import layout
from hamlet.toolkit.eeg.electrodes import EARS, ECG
from hamlet.toolkit.eeg.names import Lead, find_leads, grid_letters, label_words
from hamlet.toolkit.eeg.readers.limits import MAX_SFREQ, MIN_SFREQ, check_sfreq
from hamlet.toolkit.eeg.readers.source import Channel
from hamlet.toolkit.eeg.survey import ChannelSurvey

_LABELS_SHOWN = 8


class Selection:
    """Starts from the channels whose names are known, and remembers why any was dropped."""

    def __init__(self, channels: Sequence[Channel], chosen: Mapping[str, str]) -> None:
        self._channels = channels
        self._reasons: dict[str, list[int]] = defaultdict(list)
        self._rivals: list[str] = []
        self.leads = find_leads([channel.label for channel in channels], chosen)

        for index in list(self.leads):
            if fault := channels[index].fault:
                self.drop(index, fault)
        if rates := [channels[index].sfreq for index in self.scalp()]:
            check_sfreq(sorted(rates)[len(rates) // 2])
        for index in list(self.leads):
            if not MIN_SFREQ <= channels[index].sfreq <= MAX_SFREQ:
                self.drop(index, f"sampled at {float(channels[index].sfreq):g} Hz")

    def scalp(self) -> list[int]:
        """The channels but for the ECG and the ears, which no model sees."""
        return [index for index, lead in self.leads.items() if lead.electrode not in (ECG, *EARS)]

    def drop(self, index: int, reason: str) -> None:
        del self.leads[index]
        self._reasons[reason].append(index)

    def drop_copies(self, surveys: Mapping[int, ChannelSurvey]) -> None:
        """Of two channels for one lead, the first stays."""
        scalp = self.scalp()
        firsts: dict[Lead, int] = {}
        for index, lead in list(self.leads.items()):
            first = firsts.setdefault(lead, index)
            if first == index:
                continue
            if index in scalp and surveys[first].digest != surveys[index].digest:
                self._report_rivals(lead, first, index)
            del self.leads[index]

    def _report_rivals(self, lead: Lead, first: int, second: int) -> None:
        """Montages repeat channels, but nothing says which of a "T3" and a "T7" was attached."""
        labels = self._channels[first].label, self._channels[second].label
        facts = (
            f'{first + 1} ("{labels[0]}") and {second + 1} ("{labels[1]}") are duplicates of '
            f"{lead} with different signals"
        )
        options = [f"--channel {lead}={index + 1}" for index in (first, second)]
        if label_words(labels[0]) != label_words(labels[1]):
            raise InvalidInputError(f"channels {facts}. Choose one with {' or '.join(options)}.")
        self._rivals.append(f"Channels {facts}. The first is used; {options[1]} takes the other.")

    def rows(self) -> list[layout.Row]:
        """The rows to store; an error if they give too little of the bipolar montage."""
        rows = layout.choose_rows({lead: index for index, lead in self.leads.items()})
        ch_names = [row.name for row in rows]
        if not layout.is_enough(ch_names):
            raise InvalidInputError(self._explain_shortage(ch_names))
        return rows

    def warnings(self, ch_names: Sequence[str]) -> list[str]:
        warnings = self._dropped() + self._rivals
        if masked := layout.missing_derivations(ch_names):
            electrodes = ", ".join(layout.missing_electrodes(ch_names))
            cause = f"Missing or dead: {electrodes}." if electrodes else "Some pairs are missing."
            warnings.append(f"{cause} These channels are masked: {', '.join(masked)}.")
        return warnings

    def _dropped(self) -> list[str]:
        return [
            f"Left out ({reason}): {self._labels(indices)}."
            for reason, indices in self._reasons.items()
        ]

    def _explain_shortage(self, ch_names: Sequence[str]) -> str:
        electrodes = layout.missing_electrodes(ch_names)
        if len(electrodes) > layout.MAX_MISSING_ELECTRODES:
            shortage = (
                f"the electrodes {', '.join(electrodes)} are missing, and at most "
                f"{layout.MAX_MISSING_ELECTRODES} may be."
            )
        else:
            shortage = (
                f"the channels {', '.join(layout.missing_derivations(ch_names))} are missing, and "
                f"at least {layout.MIN_DERIVATIONS} of the 16 bipolar channels are needed."
            )
        grids = grid_letters([channel.label for channel in self._channels])
        numbered = f"Its series {', '.join(grids)} number a grid's contacts, not 10-20 sites."
        remedy = (
            f"Its channels are {self._labels(range(len(self._channels)))}. If one holds an "
            "electrode under another name, say so with --channel ELECTRODE=LABEL."
        )
        return " ".join([shortage, *([numbered] if grids else []), *self._dropped(), remedy])

    def _labels(self, indices: Sequence[int]) -> str:
        shown = ", ".join(f'"{self._channels[index].label}"' for index in indices[:_LABELS_SHOWN])
        more = len(indices) - _LABELS_SHOWN
        return f"{shown} and {more} more" if more > 0 else shown
