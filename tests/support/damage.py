"""Seeded damage to a text file, for the property that a parser raises only our own error."""

from hypothesis import strategies as st

_NOISE = st.binary(max_size=4) | st.text('0123456789e-.,:;"\n\t #\u0663²', max_size=9).map(
    str.encode
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 5), _NOISE), max_size=3)


def damaged(content, edits):
    content = bytearray(content)
    for fraction, length, noise in edits:
        position = int(fraction * len(content))
        content[position : position + length] = noise
    return content
