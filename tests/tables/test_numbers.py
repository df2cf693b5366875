import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadpart.tables.numbers import decimal_mark, parse_number, read_numbers


@given(st.integers(-(10**9), 10**9), st.sampled_from([",.", ".,", " ,", "\u202f,", "'."]))
def test_a_number_reads_back_in_any_countrys_form(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == cents / 100


@pytest.mark.parametrize("text", ["12 cars", "1,2,3", "1.23.456", "12,34.5", "1e999", "=1+1", "."])
def test_what_is_no_number_is_not_made_into_one(text):
    assert parse_number(text) is None


def test_three_last_figures_depend_on_the_mark_that_other_numbers_show():
    assert decimal_mark(["1,234", "17"]) is None
    assert decimal_mark(["1.234", "0,125"]) == ","
    column = pa.array(["1.234", "2,5", "N/A", "x"])
    values, unreadable = read_numbers(column, ",")
    np.testing.assert_array_equal(values, [1234, 2.5, np.nan, np.nan])
    assert unreadable.tolist() == [False, False, False, True]
