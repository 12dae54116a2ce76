import pytest
from setups import LEDGER, STOCK, answer


@pytest.fixture
def proposed(minimax):
    files = "--history", minimax.csv(LEDGER, "sales.csv"), "--stock", minimax.csv(STOCK, "stock.csv")
    result = minimax("setup", *files, "-o", "buying.xlsx")
    assert result.exit_code == 0, result.output
    return minimax


@pytest.fixture
def settled(proposed):
    answer(columns={"A caminho": "on_order"}, values={"E": "leave out", "D": "subtract"})
    return proposed
