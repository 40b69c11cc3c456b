"""The gateway's pages. An inbound file's page shows outcomes, so it belongs to `registration`."""

from smrs.gateway.admin import numbering, outbound  # noqa: F401
