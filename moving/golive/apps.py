from django.apps import AppConfig


class GoliveConfig(AppConfig):
    name = "moving.golive"
    verbose_name = "Going live"

    def ready(self) -> None:
        from smrs.site import navigation, roles
        from smrs.site.roles import AUDITOR, MANAGER, OPERATOR

        roles.grant("golive.view_confirmation", OPERATOR, MANAGER, AUDITOR)
        roles.grant("golive.record_confirmation", MANAGER)
        navigation.add(
            "Move in or out",
            navigation.page("Ready to go live?", "flag", "go-live", "golive.view_confirmation"),
        )
