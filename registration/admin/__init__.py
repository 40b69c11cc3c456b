"""The pages that span the register, the gateway and MDD. Importing each registers it."""

from registration.admin import amendments, css, imports, inbound, points, rules  # noqa: F401
