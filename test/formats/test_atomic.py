import pytest

from ras_planner.formats.atomic import write_atomic, write_together


def test_one_failure_leaves_every_old_file_and_no_draft(tmp_path):
    old = tmp_path / "a"
    old.write_text("old")
    with pytest.raises(FileNotFoundError):
        write_together({old: "new", tmp_path / "missing" / "b": "new"})
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(old, "old")]


def test_a_link_is_written_through_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    write_atomic(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )
