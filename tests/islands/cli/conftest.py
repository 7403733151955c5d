from tests.islands.study.conftest import apart  # noqa: F401
