"""Files that people write, read strictly into typed dataclasses. They are data and never run code."""

from epsilon.core.ranges import Quantity, Share
from epsilon.documents.quantities import Acceleration, Duration, Length, Range, Speed, parse_number
from epsilon.documents.reader import from_data, parse_document, read_document, to_data
from epsilon.documents.saving import replacing
from epsilon.documents.text import decode_text, fold, no_such_file, suggest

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
    "no_such_file",
    "parse_document",
    "parse_number",
    "read_document",
    "replacing",
    "suggest",
    "to_data",
]
