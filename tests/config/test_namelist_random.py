"""Namelists respelled at random read the same, and damaged ones end in no traceback."""

import random
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from arpspy.case.loading import make_settings
from arpspy.cli import main
from tests.tiny import INPUT

GROUPS = {
    "jobname": {"runname": "orage, 1/2 & été!"},
    "grid_dims": {"nx": 19, "nz": 13},
    "grid": {"dx": 250.0, "ctrlon": -97.5},
    "timestep": {"dtbig": 0.5, "tstop": 3600.0},
    "history_dump": {"hdmpopt": 2, "numhdmp": 3, "hdmptim": [60.0, 60.0, 90.5]},
}
MEANING = make_settings(inibasopt=4, **{k: v for keys in GROUPS.values() for k, v in keys.items()})
PROSE = ["", "R&D costs $5, and/or it's \"free", "&grid is next", "$HOME/été", "! &grid dx = 1. /"]
JUNK = [*"&$/!'\"=,*():-.e09 \n\t\0’é²", "&end", "&grid", "999999999", "e300", "NaN", "dx"]


def respelled(pick, shuffled):
    def name(text):
        return pick([text, text.upper(), text.title()])

    def blank():
        return pick([" ", "\t", "\u00a0", "   "])

    def gap():
        return pick([blank(), ",", ", ", "\n", ",\n", " ! it's 1/4 & more\n"])

    def value(item):
        if isinstance(item, str):
            return item.join(pick(["''", '""', "‘’", "“”"]))
        if isinstance(item, int):
            return pick([f"{item}", f"{item:+}", f"{item:04}"])
        exponent = f"{item:e}".replace("e", pick("eEdD"))
        return pick([f"{item}", f"{item:+g}", exponent]).replace("-", pick("-−"))

    def assignments(key, item):
        if not isinstance(item, list):
            return [(key, value(item))]
        whole = [(key + pick(["", "(1)", "(1:3)"]), gap().join(map(value, item)))]
        repeated = [(key, f"2*{value(item[0])}{gap()}{value(item[2])}")]
        return pick([whole, repeated, [(f"{key}({n})", value(v)) for n, v in enumerate(item, 1)]])

    lines = []
    for group in shuffled(list(GROUPS)):
        pairs = shuffled([pair for item in GROUPS[group].items() for pair in assignments(*item)])
        body = gap().join(f"{name(key)}{pick(['', blank()])}={blank()}{v}" for key, v in pairs)
        end = pick(["", gap()]) + name(pick(["/", "&end", "$end"]))
        lines += [pick(PROSE), f"{pick('&$')}{name(group)}{blank()}{body}{end}"]
    text = ("\n".join(lines) + pick(["", "\n"])).replace("\n", pick(["\n", "\r\n", "\r"]))
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
    return (text.replace("−", "-") if encoding == "cp1252" else text).encode(encoding)


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.randoms(use_true_random=False))
def test_a_file_respelled_at_random_reads_the_same(load, chance):
    case = load(respelled(chance.choice, lambda items: chance.sample(items, len(items))))
    assert (case.settings, case.notices) == (MEANING, ())


def damaged(chance):
    words = INPUT.encode().split(b" ")
    for _ in range(chance.randint(1, 3)):
        n = chance.randrange(len(words))
        word, cut = words[n], chance.randint(0, len(words[n]))
        junk = chance.choice([chance.choice(JUNK).encode(), chance.randbytes(1)])
        words[n] = chance.choice([b"", chance.choice(words), word[:cut] + junk + word[cut:], junk])
    return b" ".join(words)


@pytest.mark.parametrize("count", [100, pytest.param(3000, marks=pytest.mark.long)])
def test_a_damaged_file_is_read_or_refused(tmp_path, monkeypatch, count):
    monkeypatch.chdir(tmp_path)
    codes = set()
    for seed in range(count):
        Path("case.input").write_bytes(damaged(random.Random(seed)))
        result = CliRunner().invoke(main, ["check", "case.input"], catch_exceptions=False)
        assert result.exit_code == 0 or "error: case.input" in result.stderr, seed
        codes.add(result.exit_code)
    assert codes == {0, 2}
