from django.apps import AppConfig


class GoLiveConfig(AppConfig):
    name = "moving.golive"
