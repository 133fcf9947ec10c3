"""What a user may say about an import, on the command line or over REST."""

from pydantic import Field

from hamlet.data.labels.files import LabelOptions
from hamlet.toolkit.eeg.examination import Corrections
from hamlet.toolkit.eeg.readers.source import ReadOptions
from hamlet.toolkit.eeg.units import Unit
from hamlet.toolkit.tabular.text import known_encoding


class ImportOptions(LabelOptions):
    """The options of `hamlet import`; `mapping` is `--map`, and `channels` is `--channel`."""

    unit: Unit | None = Field(
        default=None, description="For channels whose own unit is unknown or implausible."
    )
    invert: bool = Field(default=False, description="Reverse the polarity of every channel.")
    channels: dict[str, str] = Field(
        default={},
        max_length=100,
        description="From an electrode to the label, or number from 1, of its channel.",
    )
    use_file_size: bool = Field(
        default=False, description="Read a file whose size contradicts its header to its end."
    )
    standard_names: bool = Field(
        default=False, description="For a Nihon Kohden recording that has no .21E file."
    )
    channel_count: int | None = Field(
        default=None, ge=1, description="For a header that gives two numbers of channels."
    )
    flat_as_gap: bool = Field(
        default=False, description="Make a gap wherever every channel is flat for 5 s or more."
    )
    replace_signal: bool = Field(
        default=False, description="Read a recording that is there anew, and keep its labels."
    )
    annotations: bool = Field(
        default=False, description="Make labels of the annotations inside the recordings."
    )

    def for_reading(self) -> ReadOptions:
        encoding = self.encoding and known_encoding(self.encoding)
        return ReadOptions(self.use_file_size, encoding, self.standard_names, self.channel_count)

    def corrections(self) -> Corrections:
        return Corrections(self.unit, self.invert, self.channels, self.flat_as_gap)
