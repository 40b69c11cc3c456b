"""The service desk's pages. Importing each module registers its own."""

from smrs.desk.admin import log, outages, records  # noqa: F401
