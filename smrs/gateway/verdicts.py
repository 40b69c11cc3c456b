"""What the API says of instructions, and its answer to a dry run of a file or a batch."""

import json
import tempfile
from typing import IO, Any

from django.http import FileResponse
from rest_framework import serializers

from smrs.gateway.handlers import HANDLERS
from smrs.gateway.models import InboundFile

Status = InboundFile.Status


class ReasonSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="The flow's own code, such as J0107 for a D0205.")
    rule = serializers.CharField()
    message = serializers.CharField()


class WarningSerializer(serializers.Serializer):
    rule = serializers.CharField()
    message = serializers.CharField()


class NotCheckedSerializer(serializers.Serializer):
    rule = serializers.CharField()
    table = serializers.CharField(help_text="The MDD table that it needs, which is not loaded.")


class MessageSerializer(serializers.Serializer):
    flow = serializers.CharField()
    records = serializers.ListField(child=serializers.CharField())

    class Meta:
        ref_name = "MessageForeseen"


class OutcomeSerializer(serializers.Serializer):
    number = serializers.IntegerField(allow_null=True, max_value=2**63 - 1)
    mpan = serializers.CharField(allow_null=True)
    line = serializers.IntegerField(allow_null=True, help_text="In a batch, its place, from 1.")
    accepted = serializers.BooleanField()
    reasons = ReasonSerializer(many=True)
    warnings = WarningSerializer(many=True)
    not_checked = NotCheckedSerializer(many=True)


class InstructionVerdictSerializer(OutcomeSerializer):
    held = serializers.BooleanField(required=False, help_text="It waits, and is not yet decided.")
    messages = MessageSerializer(
        many=True, required=False, help_text="On a dry run: those that you would be sent."
    )


class DryRunSerializer(serializers.Serializer):
    dry_run = serializers.BooleanField()
    instructions = InstructionVerdictSerializer(many=True)
    status = serializers.ChoiceField(Status.choices, help_text="What it would become.")
    received = serializers.IntegerField()
    accepted = serializers.IntegerField()
    rejected = serializers.IntegerField()
    held = serializers.IntegerField()
    duplicate_of = serializers.IntegerField(allow_null=True)


def dry_run(file: InboundFile, stream: IO[bytes]) -> FileResponse:
    """Of an unsaved file. The answer goes by way of disk: it may be too long to hold, and a slow
    reader must not keep a transaction open."""
    out = tempfile.SpooledTemporaryFile(1 << 20)  # noqa: SIM115  The response closes it.
    out.write(b'{"dry_run": true, "instructions": [')
    if file.status == Status.WAITING and (foretell := HANDLERS[file.flow].foretell):
        for index, verdict in enumerate(foretell(file, stream)):
            out.write(f"{',' if index else ''}\n{json.dumps(verdict)}".encode())
        file.status = Status.HELD if file.held else Status.PROCESSED
    names = ("status", "received", "accepted", "rejected", "held")
    totals: dict[str, Any] = {name: getattr(file, name) for name in names}
    totals["duplicate_of"] = file.duplicate_of_id
    out.write(f"\n], {json.dumps(totals)[1:]}\n".encode())
    out.seek(0)
    return FileResponse(out, content_type="application/json")
