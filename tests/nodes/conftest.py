import pytest

from fogbank.sync.nodes import NodeCompiler
from support import stock


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def compiler(warnings):
    stock.new_scene()
    return NodeCompiler(warnings.append)
