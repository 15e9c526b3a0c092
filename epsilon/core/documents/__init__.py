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
from epsilon.core.documents.text import decode_text, fold, suggest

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
    "parse_document",
    "parse_number",
    "read_document",
    "suggest",
    "to_data",
]
