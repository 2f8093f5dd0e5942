"""What a book holds: its long, short, net and gross value."""

import pytest

from support.book_fits import book, stock, toy_fit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("cash", [5000, -5000])
def test_cash_counts_in_the_net_value_and_not_in_the_gross(cash):
    rows = stock(30), stock(-10, "<B>"), {"ticker": "USD", "kind": "cash", "quantity": cash}
    summary = toy_fit().risk(book=book(*rows), paths=2000).summary
    assert summary[["net", "gross"]].tolist() == pytest.approx([2000 + cash, 4000])
