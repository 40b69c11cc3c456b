"""Drawing messages in the back office."""

from collections.abc import Sequence

from django import template

from smrs.core.errors import printable
from smrs.gateway import excerpts
from smrs.gateway.flows import decoding

register = template.Library()
register.filter("printable", printable)
register.filter("line_of", excerpts.line_of)


@register.filter
def decoded(records: Sequence[str] | str, flow_name: str) -> list[decoding.Decoded]:
    """For `office/parts/records.html`: a message's records, or a notice's body."""
    return decoding.decode_message(
        flow_name, records.split("\n") if isinstance(records, str) else records
    )
