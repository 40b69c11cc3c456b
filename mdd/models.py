from django.db import models


class Release(models.Model):
    """One load. The latest is the one in force, whatever its number."""

    number = models.IntegerField()
    source = models.TextField()
    digest = models.CharField(max_length=64)
    tables = models.JSONField(help_text="The number of rows in each table that it has.")
    loaded_at = models.DateTimeField()
    loaded_by = models.TextField()

    class Meta:
        get_latest_by = "id"
        verbose_name = "MDD release"

    def __str__(self) -> str:
        return f"MDD {self.number}"


class EntryQuerySet(models.QuerySet["Entry"]):
    def of(self, release: Release) -> "EntryQuerySet":
        still_there = models.Q(removed_in=None) | models.Q(removed_in__gt=release.pk)
        return self.filter(still_there, added_in__lte=release.pk)


class Entry(models.Model):
    """A row of any table, stored once for the whole run of releases that has it unchanged."""

    table = models.CharField(max_length=50)
    key = models.TextField(db_collation="C")
    from_date = models.DateField(null=True)
    to_date = models.DateField(null=True, help_text="The last day on which it is valid.")
    description = models.TextField(blank=True)
    other = models.JSONField()
    added_in = models.ForeignKey(
        Release, on_delete=models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    removed_in = models.ForeignKey(
        Release, null=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )

    objects = EntryQuerySet.as_manager()

    class Meta:
        verbose_name = "MDD entry"
        verbose_name_plural = "MDD entries"
        indexes = [models.Index(name="mdd_entry_key", fields=["table", "key"])]

    def __str__(self) -> str:
        return f"{self.table} {self.key}"
