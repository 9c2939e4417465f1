"""JSON Schemas of the YAML files, for editors."""

import importlib
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from autocombinator.files.document import FORMAT

Schema = dict[str, Any]


def schema_of(kind: str) -> Schema:
    """For `station`, `rig`, `scenario` or `locking`."""
    reader = importlib.import_module(f"autocombinator.files.{kind}")
    model = getattr(reader, f"{kind.capitalize()}File")
    schema: Schema = model.model_json_schema(schema_generator=_AsEditorsRead)
    schema["properties"].pop("format", None)
    version = {"const": FORMAT, "description": "The version of the file format."}
    return {
        "$schema": _AsEditorsRead.schema_dialect,
        **schema,
        "title": f"Autocombinator {kind} file",
        "type": "object",
        "properties": {"format": version, **schema["properties"]},
        "required": list(dict.fromkeys(["format", *schema.get("required", ())])),
    }


class _AsEditorsRead(GenerateJsonSchema):
    """To us every scalar is text. To an editor the name `1` is a number, and a blank null."""

    def str_schema(self, schema: Any) -> Schema:
        return super().str_schema(schema) | {"type": ["string", "number", "boolean"]}

    def dict_schema(self, schema: Any) -> Schema:
        return super().dict_schema(schema) | {"type": ["object", "null"]}

    def list_schema(self, schema: Any) -> Schema:
        return super().list_schema(schema) | {"type": ["array", "null"]}

    def tuple_schema(self, schema: Any) -> Schema:
        found = super().tuple_schema(schema)
        items = found.get("prefixItems", [])
        # Many editors do not know `prefixItems`.
        if items and all(item == items[0] for item in items):
            found["items"] = found.pop("prefixItems")[0]
        return found

    def model_schema(self, schema: Any) -> Schema:
        found = super().model_schema(schema)
        if found.get("type") == "object" and not found.get("required"):
            found["type"] = ["object", "null"]
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False
