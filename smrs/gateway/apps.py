from django.apps import AppConfig


class GatewayConfig(AppConfig):
    name = "smrs.gateway"

    def ready(self) -> None:
        from smrs.core import work
        from smrs.gateway import collection, dispatch, processing

        work.register(work.Step("collect", collection.collect, 10, "inbound", then=("process",)))
        work.register(
            work.Step("process", processing.process_due, 20, "inbound", then=("dispatch",))
        )
        work.register(work.Step("dispatch", dispatch.dispatch, 80, "outbound"))
