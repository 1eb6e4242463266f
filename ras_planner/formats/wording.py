"""Words for messages, and users' text made safe to show."""

import re
import unicodedata


def printable(text: str) -> str:
    """Spell out control characters, which would break a line, an XML file or a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") else c
        for c in text
    )


def counted(count: int, noun: str) -> str:
    """Return "1 target" or "2 targets". In "command with no position" the first noun changes."""
    if count != 1:
        noun = re.sub(r"(?= with )|$", "s", noun, count=1)
    return f"{count:,} {noun}"
