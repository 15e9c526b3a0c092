"""Files that people write, read strictly into typed dataclasses. They are data and never run code."""

from epsilon.core.documents.quantities import (
    Acceleration,
    Duration,
    Length,
    Quantity,
    Range,
    Share,
    Speed,
    parse_number,
)
from epsilon.core.documents.reader import from_data, parse_document, read_document, to_data
from epsilon.core.documents.saving import replacing
from epsilon.core.documents.text import decode_text, fold, marked_encoding, no_such_file, suggest

__all__ = [
    "Acceleration",
    "Duration",
    "Length",
    "Quantity",
    "Range",
    "Share",
    "Speed",
    "decode_text",
    "fold",
    "from_data",
    "marked_encoding",
    "no_such_file",
    "parse_document",
    "parse_number",
    "read_document",
    "replacing",
    "suggest",
    "to_data",
]
