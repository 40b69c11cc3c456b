from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("register", "0003_whole_life"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="era",
            index=models.Index(
                condition=models.Q(("energisation_status", None), ("supplier__isnull", False)),
                fields=["point"],
                name="era_not_traded",
            ),
        ),
        migrations.AddIndex(
            model_name="era",
            index=models.Index(
                condition=models.Q(("llfc_is_default", "Y")),
                fields=["point"],
                name="era_default_llfc",
            ),
        ),
    ]
