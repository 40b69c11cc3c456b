"""The rules for MHHS points. BSCP706 is not one of our sources, so all are additional (A45)."""

from registration.rules.mhhs import appointments, metering_service, migration  # noqa: F401
