"""The colours of charts, and the room that their text takes."""

import textwrap

WIDTH = 760
INK = "#1c2733"
GREY = "#66727f"
PALE = "#b9c2cb"
# Distinct under the common forms of colour blindness.
COLOURS = ("#17609c", "#d0650f", "#13866b", "#a8508c", "#8a7400", "#4aa3d8", "#b3362c", "#66727f")


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def text_width(label: str, size: float = 12) -> float:
    """A generous guess, since the reader's fonts are unknown."""
    return size * sum(1.0 if ord(char) > 0x2E7F else 0.72 if char.isupper() else 0.56 for char in label)


def wrapped(label: str, width: float, lines: int = 1, size: float = 12) -> list[str]:
    """Lines that fit `width`. What must be cut is cut before the end, which often tells names apart."""
    label = " ".join(label.split())
    if text_width(label, size) <= width:
        return [label]
    length = max(3, int(len(label) * width / text_width(label, size)))
    parts = textwrap.wrap(label, length) if lines > 1 else [label[:length], ""]
    if len(parts) > lines:
        parts[lines - 1 :] = [f"{parts[lines - 1][: length - length // 3 - 1]}…{label[-(length // 3) :]}"]
    return parts
