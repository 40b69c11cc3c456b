from django.apps import AppConfig


class MddConfig(AppConfig):
    name = "mdd"

    def ready(self) -> None:
        from mdd import inbound

        inbound.install()
