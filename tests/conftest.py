import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no clock: a loaded machine must not fail a test.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    from tests.browsing import started_browser

    with started_browser() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Opens a page. At the end it must have logged no error and asked nothing of the network."""
    from tests.browsing import Visit

    visits = []

    def open_page(url):
        visits.append(Visit(browser, url))
        return visits[-1]

    yield open_page
    for done in visits:
        done.close()
