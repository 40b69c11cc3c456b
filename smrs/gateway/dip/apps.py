from django.apps import AppConfig


class DipConfig(AppConfig):
    name = "smrs.gateway.dip"
    verbose_name = "Data Integration Platform"

    def ready(self) -> None:
        from smrs.core import work
        from smrs.gateway import shadow
        from smrs.gateway.dip import models, outbound, sending

        work.register(work.Step(sending.STEP, sending.send, 87, "dip"))
        shadow.OUTLETS.append(
            shadow.Outlet("messages to the DIP", models.DipMessage, sending.LOCK, outbound.withhold)
        )
