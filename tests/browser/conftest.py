import pytest

from tests.browser import driving


@pytest.fixture(scope="session")
def browser():
    try:
        with driving.chromium() as started:
            yield started
    except driving.NoChromiumError as missing:
        pytest.skip(str(missing))


@pytest.fixture(scope="session")
def demo_server(browser):
    with driving.serving() as server:
        yield server


@pytest.fixture
def open_page(browser):
    """Open URLs. Afterwards no page may have asked the outside, thrown, or shown a traceback."""
    pages = []

    def visit(url, **options):
        pages.append(driving.new_page(browser, **options))
        pages[-1].goto(url)
        return pages[-1]

    yield visit
    faults = [
        fault
        for page in pages
        for fault in page.outside
        + page.errors
        + page.get_by_test_id("stException").all_inner_texts()
    ]
    for page in pages:
        page.context.close()
    assert faults == []
