from django.apps import AppConfig


class ReportingConfig(AppConfig):
    name = "reporting"

    def ready(self) -> None:
        from reporting import bundle, kinds, schedule
        from reporting.damages import setup as damages
        from reporting.register import setup as register_reports

        damages.install()
        register_reports.install()
        kinds.register(bundle.KIND)
        schedule.install()
