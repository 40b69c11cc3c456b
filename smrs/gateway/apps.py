from functools import partial

from django.apps import AppConfig


class GatewayConfig(AppConfig):
    name = "smrs.gateway"

    def ready(self) -> None:
        from smrs.core import work
        from smrs.gateway import collection, dispatch, processing
        from smrs.gateway.css import sending

        work.register(work.Step("collect", collection.collect, 10, "inbound", then=("process",)))
        work.register(
            work.Step(
                "process", processing.process_due, 20, "inbound", then=("bulk", "dispatch", "css")
            )
        )
        bulk = partial(
            processing.process_due, bulk=True
        )  # Last, so that `work` sends the rest first.
        work.register(
            work.Step("bulk", bulk, 99, "bulk", then=("process", "settle", "dispatch", "css"))
        )
        at_once = partial(dispatch.dispatch, wait=False)
        work.register(
            work.Step("dispatch", dispatch.dispatch, 80, "outbound", without_waiting=at_once)
        )
        work.register(work.Step("css", sending.send, 85, "css"))
