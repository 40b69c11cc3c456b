from django.apps import AppConfig


class SealsConfig(AppConfig):
    name = "smrs.seals"

    def ready(self) -> None:
        from smrs.core import work
        from smrs.seals import sealing

        work.register(work.Step("seal", sealing.seal_due, 220, "bulk", is_slow=True))
