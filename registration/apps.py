from django.apps import AppConfig


class RegistrationConfig(AppConfig):
    name = "registration"

    def ready(self) -> None:
        from registration import files, mdd_impact, processor
        from registration.channels import d0205, distributor_file, others
        from registration.css import setup as css
        from smrs.core import work

        for channel in d0205.D0205Channel(), distributor_file.DistributorsFile(), *others.CHANNELS:
            files.register(files.Route(channel))
        css.install()
        mdd_impact.install()
        work.register(
            work.Step("due", processor.catch_up, 40, "schedule", then=("dispatch", "css"))
        )
