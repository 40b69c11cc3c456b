"""What a newer OpenAPI document would break for a client written against an older one."""

_UPPER = ("maximum", "maxLength", "maxItems")
_LOWER = ("minimum", "minLength", "minItems")
_KINDS = ("type", "format")


def breaks(old, new):
    return list(_Comparison(old, new).routes())


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, methods in self.old["paths"].items():
            for method, was in methods.items():
                place = f"{method.upper()} {path}"
                if now := self.new["paths"].get(path, {}).get(method):
                    yield from self.operation(place, was, now)
                else:
                    yield f"{place} is gone"

    def operation(self, place, was, now):
        if was.get("operationId") != now.get("operationId"):
            yield f"{place} has another operationId"
        if any(one not in now.get("security", [{}]) for one in was.get("security", [{}])):
            yield f"{place} needs another key"
        yield from self.schema(f"{place} parameters", _parameters(was), _parameters(now), True)
        before, after = was.get("requestBody", {}), now.get("requestBody", {})
        if after.get("required") and not before.get("required"):
            yield f"{place} request is now required"
        yield from self.content(f"{place} request", before, after, True)
        for status, answer in was["responses"].items():
            if later := now["responses"].get(status):
                pair = _resolved(self.old, answer), _resolved(self.new, later)
                yield from self.content(f"{place} {status}", *pair, False)
            else:
                yield f"{place} {status} is gone"

    def content(self, place, was, now, is_input):
        for kind, body in was.get("content", {}).items():
            if later := now.get("content", {}).get(kind):
                yield from self.schema(place, body["schema"], later["schema"], is_input)
            else:
                yield f"{place} is no longer {kind}"

    def schema(self, place, was, now, is_input, within=()):
        if was.get("$ref") in within:
            return
        within = (*within, was["$ref"]) if "$ref" in was else within
        was, now = _resolved(self.old, was), _resolved(self.new, now)
        # An input may become less particular, and an answer more so.
        narrow, wide = (was, now) if is_input else (now, was)
        for word in _KINDS:
            # Naming the format that an input always had breaks nobody.
            usual = wide.get(word) if is_input and word == "format" else None
            if word in wide and narrow.get(word, usual) != wide[word]:
                yield f"{place} has another {word}"
        if narrow.get("nullable") and not wide.get("nullable") and "type" in wide:
            yield f"{place} {'cannot' if is_input else 'can now'} be null"
        if is_input:
            yield from _tightened(place, was, now)
        fields, later = was.get("properties", {}), now.get("properties", {})
        for name in sorted({*wide.get("required", ())} - {*narrow.get("required", ())}):
            if name in later:
                yield f"{place}.{name} is now {'required' if is_input else 'optional'}"
        for name, field in fields.items():
            if name in later:
                yield from self.schema(f"{place}.{name}", field, later[name], is_input, within)
            else:
                yield f"{place}.{name} is gone"
        for word in "items", "additionalProperties":
            if isinstance(was.get(word), dict) and isinstance(now.get(word), dict):
                yield from self.schema(f"{place}[]", was[word], now[word], is_input, within)


def _tightened(place, was, now):
    if "enum" in now:
        for value in was.get("enum", ["any other value"]):
            if value not in now["enum"]:
                yield f"{place} no longer takes {value}"
    if now.get("pattern") not in (None, was.get("pattern")):
        yield f"{place} has another pattern"
    for words, sign in (_UPPER, 1), (_LOWER, -1):
        for word in words:
            if word in now and (word not in was or sign * now[word] < sign * was[word]):
                yield f"{place} has a tighter {word}"


def _parameters(operation):
    """As if they were one object's fields."""
    given = operation.get("parameters", ())
    return {
        "properties": {one["name"]: one["schema"] for one in given},
        "required": [one["name"] for one in given if one.get("required")],
    }


def _resolved(document, node):
    if "$ref" in node:
        _, _, section, name = node["$ref"].split("/")
        return _resolved(document, document["components"][section][name])
    merged = dict(node)
    for part in (*merged.pop("allOf", ()), *merged.pop("oneOf", ())):
        part = _resolved(document, part)
        values = [*merged.get("enum", ()), *part.get("enum", ())]
        merged = part | merged | ({"enum": values} if values else {})
    return merged
