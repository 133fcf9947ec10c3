"""What a user may say about an import, on the command line or over REST."""

from pydantic import Field

from hamlet.data.labels.files import LabelOptions
from hamlet.toolkit.eeg.units import Unit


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
    annotations: bool = Field(
        default=False, description="Make labels of the annotations inside the recordings."
    )
