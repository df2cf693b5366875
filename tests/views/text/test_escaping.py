import html

import pytest

from roadpart.views.text.escaping import file_stem, in_plot


@pytest.mark.parametrize("name", ["<b>Mill</b> &amp; Lane", "%{x} at $a$", "<img src=x>"])
def test_a_name_in_a_plot_has_no_markup_and_reads_as_it_was_written(name):
    assert not set(in_plot(name)) & set("<>%$")
    assert html.unescape(in_plot(name)) == name


def test_any_name_gives_a_stem_that_is_fit_for_a_file():
    assert file_stem("../Saint-Étienne: centre?") == "saint-étienne-centre"
    assert file_stem("***") == "town"
