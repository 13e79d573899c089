"""Short names for content. Stored studies rely on them never changing."""

import hashlib
import json
from typing import Any

# Hexadecimal digits. Both are in stored keys and names, so neither may change.
DIGITS = 16
VERSION_DIGITS = 12


def digest(*parts: Any) -> str:
    """A name for plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:DIGITS]
