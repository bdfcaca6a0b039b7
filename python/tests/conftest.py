import mcfrac
import pytest


@pytest.fixture
def brun():
    return mcfrac.rule("x0 = x0 - x1", sorted=True, dim=3)
