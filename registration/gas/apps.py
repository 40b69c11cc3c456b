from django.apps import AppConfig


class GasConfig(AppConfig):
    name = "registration.gas"

    def ready(self) -> None:
        from registration import files, preview
        from registration.gas import inbound, models, relay
        from smrs.core import work
        from smrs.gateway import shadow

        files.register(inbound.Route(inbound.Updates()), preview.for_the_sender)
        # After uploads, which may bring messages from CSS.
        work.register(work.Step(relay.STEP, relay.deliver, 150, "outbound"))
        shadow.OUTLETS.append(
            shadow.Outlet("notices to the CDSP", models.CdspNotice, relay.LOCK, relay.withhold)
        )
