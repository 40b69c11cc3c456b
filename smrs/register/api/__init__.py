"""A party reads its own points, follows their changes and reconciles its list of them."""

from smrs.register.api import feeds, points, reconcile

urlpatterns = [*points.urlpatterns, *feeds.urlpatterns, *reconcile.urlpatterns]
