"""File names and suggested commands, under the rules of Windows and of POSIX."""

import pytest

from arpspy.config import text
from arpspy.errors import InputError
from arpspy.experiments.sweep.members import Member, check_names, combine


@pytest.fixture
def on_windows(monkeypatch):
    return lambda flag: monkeypatch.setattr(text, "WINDOWS", flag)


@pytest.mark.parametrize("name", ["may20_12:00", "what?", "w>0", "AUX", "com1.test"])
def test_a_run_name_is_refused_only_where_it_cannot_name_a_file(load, on_windows, name):
    on_windows(False)
    assert load("&grid /", runname=name).settings.job.prefix == name
    on_windows(True)
    with pytest.raises(InputError, match="Windows forbids"):
        load("&grid /", runname=name)
    assert load("&grid /", runname=f"control., {name}").settings.job.prefix == "control."


def test_no_members_folder_ends_in_a_point_on_windows(on_windows):
    on_windows(False)
    assert [member.name for member in combine(["dx=250.,500"])] == ["dx=250.", "dx=500"]
    on_windows(True)
    check_names(members := combine(["dx=250.,500"]))
    assert members[0].name.startswith("dx=250._")
    assert members[1].name == "dx=500"
    with pytest.raises(InputError, match="Windows forbids"):
        check_names([Member("nul", {})])


def test_a_command_is_quoted_for_its_shell(on_windows):
    words = "plot", r"C:\runs\a.nc", r"my runs\a.nc"
    on_windows(False)
    assert text.command_line(*words) == r"plot 'C:\runs\a.nc' 'my runs\a.nc'"
    on_windows(True)
    assert text.command_line(*words) == r'plot C:\runs\a.nc "my runs\a.nc"'
