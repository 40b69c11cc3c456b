"""Staff who could see every distributor keep those that exist now."""

from typing import Any

from django.db import migrations

from smrs.core import clock


def grant_all(apps: Any, schema_editor: Any) -> None:
    distributors = list(apps.get_model("parties", "Distributor").objects.order_by("mpid"))
    grants, changes = apps.get_model("parties", "Grant"), apps.get_model("parties", "AccessChange")
    history = apps.get_model("parties", "HistoricalGrant")
    for user in apps.get_model("auth", "User").objects.filter(is_staff=True, is_superuser=False):
        for distributor in distributors:
            grant = grants.objects.create(user=user, distributor=distributor)
            history.objects.create(
                id=grant.pk,
                user=user,
                distributor=distributor,
                history_date=clock.now(),
                history_type="+",
            )
        changes.objects.create(
            user=user,
            changed_at=clock.now(),
            changed_by="upgrade",
            what="Distributors",
            before="all",
            after=", ".join(one.mpid for one in distributors),
        )


class Migration(migrations.Migration):
    dependencies = [("parties", "0007_staff_append_only")]
    operations = [migrations.RunPython(grant_all, migrations.RunPython.noop)]
