"""The comparison that the other tests rest on lets additions through, and nothing else."""

import pytest
from released.stored import changes

STORED = {"flags": ["a"], "tours": [{"length": 1000.0, "count": 1}]}


def test_new_keys_new_members_and_rounding_are_no_change():
    found = {"flags": {"a", "b"}, "tours": [{"length": 1000.0000001, "count": 1, "new": 2}]}
    assert changes(STORED, found | {"new": 3}) == []


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ({"flags": {"b"}}, "/flags/a"),
        ({"tours": []}, "/tours"),
        ({"tours": STORED["tours"] * 2}, "/tours"),
        ({"tours": [{"length": 1000.0}]}, "/tours/0/count"),
        ({"tours": [{"length": 1000.0, "count": True}]}, "/tours/0/count"),
        ({"tours": [{"length": 1000.00001, "count": 1}]}, "/tours/0/length"),
    ],
)
def test_a_loss_or_a_change_is_named(change, where):
    (text,) = changes(STORED, STORED | change)
    assert text.startswith(f"{where} ")
