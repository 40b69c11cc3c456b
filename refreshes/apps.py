from django.apps import AppConfig


class RefreshesConfig(AppConfig):
    name = "refreshes"

    def ready(self) -> None:
        pass
