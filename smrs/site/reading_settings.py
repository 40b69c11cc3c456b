"""Settings for a command that only reads one point. It loads the register's tables, and none of
the pages, rules or steps, which take most of the time that another command needs to start."""

from django.apps import AppConfig

from smrs.site.settings import *  # noqa: F403


class _Idle(AppConfig):
    """An app's tables alone: unlike its own configuration, this registers nothing."""


class Parties(_Idle):
    name = "smrs.parties"


class Gateway(_Idle):
    name = "smrs.gateway"


class Register(_Idle):
    name = "smrs.register"


class Users(_Idle):
    name = "django.contrib.auth"


class ContentTypes(_Idle):
    name = "django.contrib.contenttypes"


INSTALLED_APPS = [
    "smrs.core",
    *(f"{__name__}.{app.__name__}" for app in (Parties, Gateway, Register, Users, ContentTypes)),
]
