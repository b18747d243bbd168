"""Records enter; YAML leaves."""

import json
import math
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._records import Node, is_sparse

PLAIN = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)$)[A-Za-z_]\w*", re.ASCII)


def block(fields: Mapping[str, Any], indent: str = "") -> str:
    lines = []
    for key, value in fields.items():
        own = value._entries() if isinstance(value, Node) else value
        rest = f"\n{block(own, indent + '  ')}" if isinstance(own, Mapping) and own else f" {_flow(own)}\n"
        lines.append(f"{indent}{_flow(key)}:{rest}")
    return "".join(lines)


def _flow(value: Any) -> str:
    if isinstance(value, Node):
        value = value._entries()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, os.PathLike):
        value = os.path.abspath(value)
    if isinstance(value, str):
        return value if PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value).replace("inf", ".inf").replace("nan", ".nan")
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    return _flow(np.asarray(value.toarray() if is_sparse(value) else value).tolist())
