from django.apps import AppConfig


class MovingConfig(AppConfig):
    name = "moving"

    def ready(self) -> None:
        from smrs.site import navigation, roles

        roles.grant("moving.view_load", roles.OPERATOR, roles.MANAGER, roles.AUDITOR)
        navigation.add(
            "Move in or out",
            navigation.listing("Loads", "move_down", "moving.load"),
            navigation.page("Tables and templates", "table", "move-tables", "moving.view_load"),
        )
