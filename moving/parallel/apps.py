from django.apps import AppConfig


class ParallelConfig(AppConfig):
    name = "moving.parallel"

    def ready(self) -> None:
        from smrs.site import navigation, roles

        navigation.add(
            "Move in or out",
            navigation.listing("Parallel runs", "visibility", "parties.shadowrun"),
            navigation.listing("Comparisons", "difference", "parallel.comparison"),
        )
        readers = roles.OPERATOR, roles.DISTRIBUTOR, roles.MANAGER, roles.AUDITOR
        roles.grant("parties.view_shadowrun", *readers)
        roles.grant("parallel.view_comparison", *readers)
        roles.grant("parties.switch_shadowrun", roles.MANAGER)
