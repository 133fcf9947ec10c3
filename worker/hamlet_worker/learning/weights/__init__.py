"""The starter's two files of weights. Finding them needs no torch.

Stored models read the detector's output, so a release's detector must stay as it is: a new one
needs a new file, and a new `MODEL_VERSION`.
"""

from pathlib import Path
from zlib import crc32

PATTERNS_PATH = Path(__file__).with_name("patterns.safetensors")
DETECTOR_PATH = Path(__file__).with_name("detector.safetensors")
# Of the starter's embedding: the pattern network's 96, and the changes.
STARTER_WIDTH = 160


def starter_fingerprint() -> str:
    """Names whatever is cached from these weights."""
    return f"{crc32(PATTERNS_PATH.read_bytes() + DETECTOR_PATH.read_bytes()):08x}"
