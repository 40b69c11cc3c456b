from django.apps import AppConfig


class PartiesConfig(AppConfig):
    name = "smrs.parties"

    def ready(self) -> None:
        from smrs.core import work
        from smrs.parties import usecases

        work.register(work.Step("leavers", usecases.wind_up_leavers, 4, "schedule"))
