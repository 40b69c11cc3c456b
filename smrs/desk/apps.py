from django.apps import AppConfig


class DeskConfig(AppConfig):
    name = "smrs.desk"
    verbose_name = "Service desk"

    def ready(self) -> None:
        from smrs.cases import pages
        from smrs.core import work
        from smrs.desk import recovery
        from smrs.desk.models import Outage, Query

        pages.OWN_PAGES.update({Outage.CASE_PREFIX: Outage, Query.CASE_PREFIX: Query})
        work.HOLDS.append(recovery.hold)
