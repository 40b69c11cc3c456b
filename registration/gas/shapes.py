"""What the CDSP's routes take and give."""

from typing import Any

from django.urls import reverse
from rest_framework import serializers

from registration.gas import cdsp_format, queries
from registration.gas.models import GasChange, GasPoint
from registration.gas.points import LABELS
from smrs.core import api, clock
from smrs.gateway import verdicts
from smrs.gateway.models import InboundFile

MOST_UPDATES = 1000
_LONGEST = 1000


class GasUpdateSerializer(api.Strict):
    """A row of the CDSP's file. An item left out stays as it is, and null clears it."""

    action = serializers.RegexField("^(create|change)$", help_text="`create` or `change`.")
    mprn = serializers.CharField(max_length=_LONGEST)
    from_date = serializers.CharField(max_length=_LONGEST, help_text="Such as 2024-06-03.")
    reason = serializers.CharField(max_length=_LONGEST, required=False)

    def get_fields(self) -> Any:
        return super().get_fields() | {
            name: serializers.CharField(max_length=_LONGEST, required=False, allow_null=True)
            for name in cdsp_format.ITEMS
        }


class GasUpdatesSerializer(api.Body):
    updates = serializers.ListField(
        child=GasUpdateSerializer(), min_length=1, max_length=MOST_UPDATES
    )


class GasFileSerializer(serializers.ModelSerializer):
    outcomes = serializers.SerializerMethodField(help_text="Where its updates are listed.")

    def get_outcomes(self, file: InboundFile) -> str:
        return reverse("gas:gas-outcomes", args=[file.pk])

    class Meta:
        model = InboundFile
        fields = (
            "id arrived_at status received accepted rejected faults duplicate_of outcomes".split()
        )


class GasOutcomeSerializer(serializers.Serializer):
    number = serializers.IntegerField(help_text="Its place in the file, from 1.")
    line = serializers.IntegerField()
    mprn = serializers.CharField(source="mpan", allow_null=True)
    accepted = serializers.BooleanField()
    reasons = verdicts.ReasonSerializer(many=True)
    warnings = verdicts.WarningSerializer(many=True)


class GasRegistrationSerializer(serializers.Serializer):
    registration_id = serializers.CharField()
    supplier = serializers.CharField()
    supply_start_date = serializers.DateField()
    standing = serializers.CharField(help_text="pending, secured or withdrawn.")
    supply_end_date = serializers.DateField(allow_null=True, help_text="If it was de-activated.")
    meter_equipment_manager = serializers.CharField(allow_null=True)
    meter_equipment_manager_from = serializers.DateField(allow_null=True)


class GasPointSerializer(serializers.Serializer):
    mprn = serializers.CharField()
    status = serializers.CharField(help_text="Live, Isolated, Dead or Extinct.")
    status_from = serializers.DateField()
    rmp_status = serializers.CharField(
        allow_null=True, help_text="Operational, Dormant or Terminated. Null if left out of CSS."
    )
    left_out_because = serializers.CharField(allow_null=True)
    supplier = serializers.CharField(allow_null=True, help_text="Today's.")
    supply_start_date = serializers.DateField(allow_null=True)
    meter_equipment_manager = serializers.CharField(allow_null=True, help_text="Today's.")
    registrations = GasRegistrationSerializer(many=True)

    def get_fields(self) -> Any:
        items = {name: serializers.CharField(allow_null=True) for name in LABELS}
        return super().get_fields() | items

    def to_representation(self, instance: GasPoint) -> dict[str, Any]:
        registrations = {"registrations": queries.registrations(instance.point)}
        return queries.described(instance.point, clock.today()) | registrations


class GasChangeSerializer(serializers.ModelSerializer):
    class Meta:
        model = GasChange
        fields = "version recorded_at effective_date actor authority reason file line edits".split()


class After(api.Limit):
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=2**63 - 1, help_text="The last `sequence` that you have."
    )


class GasNoticeSerializer(serializers.Serializer):
    sequence = serializers.IntegerField(help_text="It rises, with gaps.")
    event = serializers.CharField(help_text="pending, secured, cancelled or deactivated.")
    mprn = serializers.CharField()
    registration_id = serializers.CharField()
    supplier = serializers.CharField()
    supply_start_date = serializers.DateField()
    supply_end_date = serializers.DateField(allow_null=True)
    recorded_at = serializers.DateTimeField()


class GasFeedSerializer(serializers.Serializer):
    results = GasNoticeSerializer(many=True)
    after = serializers.IntegerField(help_text="What to give as `after` next time.")
    next = serializers.CharField(allow_null=True, help_text="Null once you are up to date.")
