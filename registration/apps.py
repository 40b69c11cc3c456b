from django.apps import AppConfig


class RegistrationConfig(AppConfig):
    name = "registration"

    def ready(self) -> None:
        from registration import files
        from registration.channels import d0205
        from smrs.gateway.handlers import HANDLERS, Handler

        HANDLERS[d0205.FLOW] = Handler(d0205.GROUP, files.process)
