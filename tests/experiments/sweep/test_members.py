import csv
import re

import pytest

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.experiments.sweep.members import Member, check_names, combine
from arpspy.io.spreadsheet import csv_text


def values(*variations):
    return [tuple(member.overrides.values()) for member in combine(variations)]


def test_the_last_key_varies_fastest():
    names = [member.name for member in combine(["DX=250, 500", "ptpert0( 2 )=-1,2.5"])]
    assert names == [f"dx={dx}_ptpert0.2={heat}" for dx in (250, 500) for heat in (-1, 2.5)]


def test_keys_vary_together():
    assert values("dx,dy=1,2") == [("1", "1"), ("2", "2")]
    assert values("dx,dtbig=(250,3),(500, 6)") == [("250", "3"), ("500", "6")]


def test_brackets_hold_the_elements_of_an_array():
    first, second = combine(["hdmptim,dx=((1,2),250),((3*4),500)"])
    assert first.name == "hdmptim=1+2_dx=250"
    assert make_settings(**first.overrides) == make_settings(hdmptim=[1, 2], dx=250)
    assert make_settings(**second.overrides) == make_settings(hdmptim=[4, 4, 4], dx=500)


def test_quotes_keep_commas_and_brackets_in_a_text():
    members = combine(["""runname='a, (b',"it's",o'clock,x=y"""])
    titles = [make_settings(**member.overrides).job.title for member in members]
    assert titles == ["a, (b", "it's", "o'clock", "x=y"]


@pytest.mark.parametrize(
    ("variations", "message"),
    [
        (["dx"], "expected KEY=V1,V2"),
        (["=1"], "expected KEY=V1,V2"),
        (["dx=1,,2"], "a value is missing"),
        (["dx=1,1"], "a value comes twice"),
        (["dx,dx=1"], "a key comes twice"),
        (["dx=1", "DX=2"], "dx is varied twice"),
        (["dz=1"], "dz is also given to --set"),
        (["dx,dy=(1,2,3)"], "expected 2 values"),
        (["dx=(1,2"], "brackets do not pair up"),
        (["dx=1),(2"], "brackets do not pair up"),
        (["runname='a,b"], "quotes do not pair up"),
        (["dirname=a,b"], "dirname cannot vary"),
        ([f"{key}={','.join(map(str, range(101)))}" for key in ("dx", "dy")], "10201 members"),
    ],
)
def test_bad_lists_are_refused(variations, message):
    with pytest.raises(InputError, match=message):
        combine(variations, fixed=["DZ"])


def test_any_text_gives_a_plain_folder_name_of_its_own():
    texts = ["../a", "..-a", "a b", "a/b", "A", "a", "$HOME", "θ", "x" * 300, "x" * 301]
    members = combine([f"sndfile={','.join(texts)}"])
    check_names(members)
    assert len({member.name.lower() for member in members}) == len(texts)
    assert all(re.fullmatch(r"sndfile=[\w.-]+", member.name, re.ASCII) for member in members)


@pytest.mark.parametrize("names", [[], [".."], ["a/b"], [""], ["-a"], ["a", "A"]])
def test_explicit_names_must_each_make_one_folder(names):
    with pytest.raises(InputError):
        check_names([Member(name, {}) for name in names])


def test_texts_stay_texts_in_the_summary():
    cells = ["=1+1", "@a", "-a", "+1+2", "-1.5e3", 'a, "b"']
    (read,) = csv.reader(csv_text([cells]).splitlines())
    assert read == ["'=1+1", "'@a", "'-a", "'+1+2", "-1.5e3", 'a, "b"']
