import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def brief_surrogate(monkeypatch):
    """Gives `surrogate` fewer of its slow rounds, for tests of every algorithm at large budgets."""
    for constant, value in {"MODELLED": 8, "CLOSING": 2, "RANDOM_BATCHES": 1}.items():
        monkeypatch.setattr(f"algorithms.surrogate.settings.{constant}", value)
