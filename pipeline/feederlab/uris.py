"""Addresses of servers and stores, as they may be shown."""

import re


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1@", text)
