"""What in an OpenAPI document would break a client that was written against an earlier one.

`python -m tests.web.promises` makes the present document the one that is promised.
"""

import json
from pathlib import Path

DOCUMENT = Path(__file__).parents[2] / "docs" / "openapi.json"
PROMISED = Path(__file__).with_name("promised_api.jsonl")

_LOWER_LIMITS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER_LIMITS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_PROSE = ("description", "title", "summary", "tags", "examples")


def read_promised():
    document = {"paths": {}, "components": {"schemas": {}}}
    for name, content in map(json.loads, PROMISED.read_text().splitlines()):
        (document["paths"] if name[0] == "/" else document["components"]["schemas"])[name] = content
    return document


def breaking_changes(old, new):
    comparison = _Comparison(old, new)
    return [
        f"{method.upper()} {path}: {change}"
        for path, methods in old["paths"].items()
        for method, operation in methods.items()
        for change in comparison.operation(operation, new["paths"].get(path, {}).get(method))
    ]


class _Comparison:
    def __init__(self, old, new):
        self._old, self._new = old["components"]["schemas"], new["components"]["schemas"]

    def operation(self, old, new):
        if new is None:
            yield "is gone"
            return
        if old["operationId"] != new["operationId"]:
            yield "has another operationId"
        if new.get("security") and not old.get("security"):
            yield "needs a sign-in"
        yield from self._schema(_request(old), _request(new), "request", sent=True)
        yield from self._schema(_responses(old), _responses(new), "response", sent=False)

    def _schema(self, old, new, place, sent):
        """What a client has `sent` must still be taken; what it receives must still fit `old`."""
        olds, news = _variants(old, self._old), _variants(new, self._new)
        for given in olds if sent else news:
            takers = [taker for taker in (news if sent else olds) if _takes_type(taker, given)]
            pairs = [(given, taker) if sent else (taker, given) for taker in takers]
            findings = [list(self._variant(*pair, place, sent)) for pair in pairs]
            kind = given.get("type", "anything")
            lost = f"{place} no longer takes {kind}" if sent else f"{place} may now be {kind}"
            yield from min(findings, key=len, default=[lost])

    def _variant(self, old, new, place, sent):
        if sent:
            yield from (f"{place} {change}" for change in _narrowings(old, new))
        elif lost := set(old.get("required", [])) - set(new.get("required", [])):
            yield f"{place} may lack {', '.join(sorted(lost))}"
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self._schema(schema, new["properties"][name], f"{place}.{name}", sent)
            else:
                yield f"{place}.{name} is gone"
        for key in ("items", "additionalProperties"):
            if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
                yield from self._schema(old[key], new[key], f"{place}[]", sent)


def _narrowings(old, new):
    if added := set(new.get("required", [])) - set(old.get("required", [])):
        yield f"now needs {', '.join(sorted(added))}"
    if "enum" in new and not ("enum" in old and set(old["enum"]) <= set(new["enum"])):
        yield "takes fewer values"
    for limits, sign in ((_LOWER_LIMITS, 1), (_UPPER_LIMITS, -1)):
        for limit in limits:
            if limit in new and (limit not in old or sign * new[limit] > sign * old[limit]):
                yield f"has a tighter {limit}"
    if new.get("pattern") not in (None, old.get("pattern")):
        yield "has another pattern"
    if "default" in old and old["default"] != new.get("default"):
        yield "has another default"


def _variants(schema, components):
    """The plain schemas that it is made of, each with what stands beside the reference to it."""
    beside = {key: value for key, value in schema.items() if key not in ("$ref", "anyOf", "oneOf")}
    if "$ref" in schema:
        parts = [components[schema["$ref"].rpartition("/")[2]]]
    elif not (parts := schema.get("anyOf") or schema.get("oneOf")):
        return [schema]
    return [variant | beside for part in parts for variant in _variants(part, components)]


def _takes_type(taker, given):
    kind = given.get("type")
    return taker.get("type") in (None, kind, "number" if kind == "integer" else kind)


def _request(operation):
    """The parameters and the body as one object."""
    parts = {f"{p['in']}.{p['name']}": p for p in operation.get("parameters", [])}
    if body := operation.get("requestBody"):
        parts["body"] = body | {"schema": _content(body)}
    return {
        "properties": {name: part["schema"] for name, part in parts.items()},
        "required": [name for name, part in parts.items() if part.get("required")],
    }


def _responses(operation):
    return {
        "properties": {
            status: {"properties": {"body": _content(response)} | response.get("headers", {})}
            for status, response in operation["responses"].items()
        }
    }


def _content(message):
    media = message.get("content", {})
    return {"properties": {name: body.get("schema", {}) for name, body in media.items()}}


def _without_prose(node, keys_are_names=False):
    if isinstance(node, list):
        return [_without_prose(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: _without_prose(value, key == "properties" and not keys_are_names)
        for key, value in node.items()
        if keys_are_names or key not in _PROSE
    }


if __name__ == "__main__":
    present = _without_prose(json.loads(DOCUMENT.read_text()))
    entries = [*present["paths"].items(), *present["components"]["schemas"].items()]
    PROMISED.write_text("".join(json.dumps(e, separators=(",", ":")) + "\n" for e in entries))
