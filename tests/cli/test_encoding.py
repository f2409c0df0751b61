"""Commands whose output goes to a stream that has no θ."""

import io
import sys

import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.cli.encoding import tolerate_narrow_encodings

TEXT = "θ′ ≥ −2 °C, Δx, m², Schär, 雨"


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", TEXT),
        ("cp1252", "theta' >= -2 °C, Deltax, m², Schär, ?"),
        ("ascii", "theta' >= -2 degC, Deltax, m2, Schar, ?"),
    ],
)
def test_only_what_the_encoding_lacks_is_spelt_out(monkeypatch, encoding, expected):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    tolerate_narrow_encodings()
    stream.write(TEXT)
    assert stream.buffer.getvalue().decode(encoding) == expected


@pytest.mark.parametrize("words", [["new"], *([name, "--help"] for name in main.commands)], ids=str)
def test_help_reaches_a_cp1252_log_whole(words):
    wide, narrow = (CliRunner(charset=name).invoke(main, words) for name in ("utf-8", "cp1252"))
    assert narrow.exit_code == 0
    assert narrow.stdout.count("?") == wide.stdout.count("?")


def test_an_error_is_spelt_out_too():
    result = CliRunner(charset="cp1252").invoke(main, ["check", "θ′.input"])
    assert result.exit_code == 2
    assert "theta'.input" in result.stderr
