import pytest

from tests.report.browsing import Visit, started_browser


@pytest.fixture(scope="module")
def browser():
    with started_browser() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Opens a page. At the end it must have logged no error and asked nothing of the network."""
    visits = []

    def open_page(url):
        visits.append(Visit(browser, url))
        return visits[-1]

    yield open_page
    for done in visits:
        done.close()
