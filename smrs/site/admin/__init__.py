"""The pages for running the service. Importing each module registers its own."""

from smrs.site.admin import holidays, settings, theme, users  # noqa: F401
