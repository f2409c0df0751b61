import csv
import json

from click.testing import CliRunner

from arpspy.cli import main
from tests.analysis.histories import write_history

NAMES = ["007", "1E5", "NA", "=SUM(A1)", "$x$"]


def invoke(*words):
    return CliRunner().invoke(main, ["score", *map(str, words)])


def test_the_table_the_files_and_the_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_history("run.nc", rain=lambda t, x, y, z: x / 1000)
    rows = [f"{name},{4 + n},5,{t},{n}" for n, name in enumerate(NAMES) for t in (0, 300)]
    (tmp_path / "obs.csv").write_text("\n".join(["station,x_km,y_km,time,rain", *rows]))
    words = ["run.nc", "obs.csv", "--json", "s.json", "--pairs", "p.csv", "--threshold", "2,50"]
    result = invoke(*words, "--format", "svg")
    assert result.exit_code == 0, result.output
    assert "undefined" in result.output
    rain = json.loads((tmp_path / "s.json").read_text())["fields"]["rain"]
    assert (rain["used"], rain["errors"]["E"], rain["events"][1]["threat"]) == (10, 4, None)
    pairs = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert [row["station"] for row in pairs[::2]] == ["007", "1E5", "NA", "'=SUM(A1)", "$x$"]
    assert len(list(tmp_path.glob("run_plots/*.svg"))) == 4
    drawn = (tmp_path / "run_plots/score_obs_stations_rain.svg").read_text()
    assert all(f") {name} -->" in drawn for name in NAMES)

    assert "--overwrite" in invoke(*words).output
    assert invoke("run.nc", "obs.csv", "--pairs", "obs.csv", "--overwrite").exit_code == 2
    assert invoke("run.nc", "p.csv", "--format", "none").exit_code == 0


def test_runs_on_different_grids_exit_2(tmp_path):
    result = invoke(write_history(tmp_path / "a.nc"), write_history(tmp_path / "b.nc", nx=9))
    assert result.exit_code == 2
    assert "different grids" in result.output
