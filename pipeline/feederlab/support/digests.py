"""Short names for content. Stored studies rely on them never changing."""

import hashlib
import json
from typing import Any


def digest(*parts: Any) -> str:
    """A name for plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
