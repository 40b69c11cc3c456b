from django.apps import AppConfig


class PointRequestsConfig(AppConfig):
    name = "registration.point_requests"
    verbose_name = "Additional points"

    def ready(self) -> None:
        from registration.point_requests import following, intake, prompts, sandbox
        from registration.sandbox import scenes
        from smrs.cases import pages
        from smrs.core import work
        from smrs.parties import usecases as parties

        pages.OWN_PAGES.update(prompts.PAGES)
        parties.ON_LEAVING.append(intake.withdraw_all)
        scenes.SCENES.append(sandbox.scene)
        scenes.SIDE_PLOTS.append(sandbox.morning)
        # After every step that can bring in a notice from CSS.
        work.register(work.Step(following.STEP, following.keep_up, 150, "schedule"))
