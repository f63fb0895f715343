import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

pytest.importorskip("myst_nb")

from tools.reading import ROOT
from tools.site import broken_links, build

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def small(lesson, tmp_path_factory):
    """A small book, built without its solutions, and the faults found in it."""
    root = tmp_path_factory.mktemp("project")
    (root / "notebooks" / "solutions").mkdir(parents=True)
    (root / "LICENSE").write_text("Free.")
    (root / "README.md").write_text(
        "# Small\n\n[Model](notebooks/b.ipynb#1.-The-model), [licence](LICENSE), "
        "[folder](notebooks), [lost](docs/lost.md)"
    )
    nbformat.write(lesson, root / "notebooks" / "b.ipynb")
    for name, text in (
        ("a", "# A\n\nIn Ibagué. See [these](solutions/a.ipynb)."),
        ("solutions/a", "# It"),
    ):
        notebook = new_notebook(cells=[new_markdown_cell(text)], metadata=lesson.metadata)
        nbformat.write(notebook, root / "notebooks" / f"{name}.ipynb")
    return root / "site", build(root, root / "site", solutions=False, still=True)


def test_only_the_link_that_is_broken_is_reported(small):
    site, found = small
    assert found
    assert [fault for fault in found if "docs/lost" not in fault] == []
    assert not (site / "notebooks" / "solutions").exists()


def test_links_anchors_and_fetches_from_the_web_are_checked(tmp_path):
    (tmp_path / "a.html").write_text(
        '<a id="top" href="#top"></a><a href="a.html#low"></a><img src="b.png">'
        '<a href="https://example.org"></a><script src="https://example.org/a.js"></script>'
    )
    links = [fault.split()[1] for fault in broken_links(tmp_path)]
    assert links == ["a.html#low", "b.png", "https://example.org/a.js"]


@pytest.mark.browser
def test_the_book_is_searched_and_read_offline(small, page):
    page.goto((small[0] / "search.html").as_uri() + "?q=honeycombing")
    page.locator("#search-results li a").first.click()
    page.wait_for_selector("article mjx-container svg")
    text = page.inner_text("article")
    assert "Depth: 4" in text
    assert "<b> $1 $2" in text
    for words in ("Not answered", "Run the notebook", "explore"):
        assert words not in text
    assert page.get_by_alt_text("A rack").evaluate("image => image.naturalWidth") == 86


@pytest.mark.browser
@pytest.mark.parametrize("word", ["Ibague", "Ibagué"])
def test_a_name_is_found_with_or_without_its_accent(small, page, word):
    page.goto((small[0] / "search.html").as_uri() + f"?q={word}")
    assert page.locator("#search-results li a").first.inner_text() == "A"


@pytest.mark.browser
@pytest.mark.notebook
def test_the_whole_book_has_no_broken_link_and_reads_on_a_phone(tmp_path, page):
    assert build(ROOT, tmp_path / "site", still=True) == []
    page.goto((tmp_path / "site" / "notebooks" / "03_network.html").as_uri())
    room = "cell => parseFloat(getComputedStyle(cell).paddingLeft)"
    assert page.locator(".dataframe td").first.evaluate(room) > 4
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((tmp_path / "site" / "docs" / "api.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    beyond = "tables => tables.filter(table => table.getBoundingClientRect().right > 390).length"
    assert page.locator("article table").evaluate_all(beyond) == 0
    page.set_viewport_size({"width": 1280, "height": 720})
