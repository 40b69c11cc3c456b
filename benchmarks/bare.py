"""The product's server settings and middleware, around a view that fetches one row by key."""

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.urls import path

from smrs.site.wsgi import application

__all__ = ["application"]


def point(request: HttpRequest, mpan: str) -> JsonResponse:
    from smrs.register.models import MeteringPoint

    return JsonResponse(MeteringPoint.objects.values().get(pk=mpan))


settings.ROOT_URLCONF = __name__
urlpatterns = [path("api/v1/metering-points/<str:mpan>/", point)]
