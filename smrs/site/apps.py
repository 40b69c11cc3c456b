from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


def _keep_roles(**kwargs: Any) -> None:
    from smrs.site import accounts

    accounts.keep_roles()


class SiteConfig(AppConfig):
    name = "smrs.site"

    def ready(self) -> None:
        # By the last app's turn, Django has made every earlier one's permissions.
        last = [one for one in apps.get_app_configs() if one.models_module][-1]
        post_migrate.connect(_keep_roles, sender=last)
