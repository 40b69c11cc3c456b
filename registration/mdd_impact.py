"""The points that a release of MDD would make invalid."""


def install() -> None:
    """Called as the app starts."""
