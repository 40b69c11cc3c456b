from django.apps import AppConfig


class FeedsConfig(AppConfig):
    name = "reporting.feeds"
    verbose_name = "Extracts"

    def ready(self) -> None:
        from reporting.feeds import models, sending, usecases
        from smrs.core import work
        from smrs.desk import recovery
        from smrs.gateway import shadow
        from smrs.site import navigation, roles
        from smrs.site.roles import AUDITOR, DISTRIBUTOR, MANAGER, OPERATOR

        # Last, and on the slow queue, so that it never keeps the day's files waiting.
        work.register(
            work.Step(usecases.STEP, sending.send_due, 220, "reports", is_slow=True, sends=True)
        )
        recovery.WHEN_SQUARED.append(usecases.restart_all)
        shadow.OUTLETS.append(
            shadow.Outlet("files of extracts", models.ExtractFile, sending.LOCK, sending.withhold)
        )
        shadow.WIND_UPS.append(sending.wind_up)
        for model in "extract", "extractfile":
            roles.grant(f"feeds.view_{model}", OPERATOR, DISTRIBUTOR, MANAGER, AUDITOR)
        roles.grant("feeds.define_extract", MANAGER)  # It decides what data leaves the service.
        roles.grant("feeds.send_extract", OPERATOR, MANAGER)
        navigation.add("Report", navigation.listing("Scheduled extracts", "share", "feeds.extract"))
