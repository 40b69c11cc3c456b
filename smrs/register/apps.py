from django.apps import AppConfig


class RegisterConfig(AppConfig):
    name = "smrs.register"

    def ready(self) -> None:
        from smrs.core import work
        from smrs.register import settling

        work.register(work.Step("settle", settling.settle, 70, "schedule"))
