"""What every stored answer shares: strict JSON, a kind and a version."""

import json
import os
from collections.abc import Mapping
from typing import Any

from bigame.core.errors import InputError

_MOST_BYTES = 256 << 20


def json_text(document: Mapping[str, Any]) -> str:
    """One key a line, so that a person can read the figures above a long list."""
    lines = (f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def read_document(path: str | os.PathLike[str], versions: Mapping[str, int]) -> dict[str, Any]:
    """Read a JSON object of one of the formats in `versions`, up to the version given there."""
    remedy = "Give a file that bigame wrote with --save or --json."
    try:
        with open(path, "rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(f"{path}: is larger than {_MOST_BYTES >> 20} MB, which no result is. {remedy}")
        document = json.loads(content, parse_constant=_refuse)  # bytes, since PowerShell redirects as UTF-16
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {remedy}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: is cut short or is not JSON. {remedy}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not plain JSON. {remedy}") from None
    found = document.get("format") if isinstance(document, dict) else None
    if not isinstance(found, str) or found not in versions:
        raise InputError(f"{path}: is not a saved result. {remedy}")
    stored, version = document.get("version"), versions[found]
    if not isinstance(stored, int) or stored < 1:
        raise InputError(f"{path}: has no valid version. {remedy}")
    if stored > version:
        raise InputError(f"{path}: has format version {stored}, and this bigame reads up to {version}. Upgrade bigame.")
    return document


def _refuse(constant: str) -> None:
    raise ValueError(constant)
