from tests.admin.conftest import arrive, boss, member  # noqa: F401
