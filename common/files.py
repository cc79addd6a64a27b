"""Writing files so that a crash leaves either the old content or the new."""

import json
import os
import secrets
from pathlib import Path
from typing import Any

PARTIAL_SUFFIX = ".partial"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content` in one step. Text is written as UTF-8."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")
    try:
        with partial.open("xb") as file:
            file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def strict_json(data: Any) -> str:
    """`data` as JSON that any parser reads: NaN and Infinity are errors."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"
