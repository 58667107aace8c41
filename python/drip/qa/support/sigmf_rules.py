# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF's rules for the fields that we write, from its schema and its text.

They are stricter than the schema in one way: a field that is not listed here is refused.
"""

import json

import jsonschema

TEXT = {"type": "string"}
INDEX = {"type": "integer", "minimum": 0, "maximum": 2**63 - 1}


def number(low):
    return {"type": "number", "minimum": low, "maximum": 1e12}


def text(pattern):
    return {"type": "string", "pattern": f"^{pattern}$"}


def exactly(**fields):
    return {"type": "object", "required": list(fields), "properties": fields,
            "additionalProperties": False}


def section(required, **core):
    """An object with these core fields, and any in our extension's namespace."""
    return {"type": "object", "required": [f"core:{key}" for key in required],
            "properties": {f"core:{key}": rule for key, rule in core.items()},
            "patternProperties": {"^drip:[a-z_]+$": {}}, "additionalProperties": False}


def list_of(items):
    return {"type": "array", "items": items}


VERSION = text(r"\d+\.\d+\.\d+")
UTC_TIME = text(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")
SCHEMA = exactly(
    captures=list_of(section(["sample_start"], sample_start=INDEX, datetime=UTC_TIME,
                             frequency=number(-1e12))),
    annotations=list_of(section(["sample_start"], sample_start=INDEX, sample_count=INDEX,
                                label=TEXT)),
    **{"global": section(
        ["datatype", "version"], datatype={"const": "cf32_le"}, version=VERSION,
        sample_rate=number(1), num_channels={**INDEX, "minimum": 1}, description=TEXT,
        recorder=TEXT, extensions=list_of(
            exactly(name=TEXT, version=VERSION, optional={"type": "boolean"})))})


def valid_metadata(path):
    metadata = json.loads(path.read_text(encoding="utf-8"))
    jsonschema.validate(metadata, SCHEMA)
    assert metadata["global"]["core:extensions"] == [
        {"name": "drip", "version": "1.0.0", "optional": True}]
    assert metadata["captures"], "there is no capture"
    for name in ("captures", "annotations"):
        starts = [item["core:sample_start"] for item in metadata[name]]
        assert starts == sorted(starts), f"the {name} are out of order"
    return metadata
