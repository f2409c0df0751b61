import numpy as np
import pytest

from arpspy import score
from arpspy.errors import InputError
from tests.analysis.histories import write_history

CLEAN = "station,x (km),y (km),time,pt (K)\nNA,2.5,3,60,300.5\n007,4,6.25,300,302\nc,5,5,600,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def dated(form, heading="time"):
    text = CLEAN.replace("time", heading)
    for minutes in (1, 5, 10):
        text = text.replace(f",{60 * minutes},", f",{form.format(minutes)},")
    return text


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stations")
    run = write_history(folder / "run.nc", ptprt=lambda t, x, y, z: t / 600 + x / 1e3, qv=0.01)

    def scored(text, encoding="utf-8", **options):
        (folder / "obs.csv").write_bytes(text.encode(encoding))
        return score(run, folder / "obs.csv", shift=0, **options)

    return scored


def assert_clean(result):
    found = result.fields["pt"]
    assert found.pairs["station"].tolist() == ["NA", "007"]
    numbers = [found.pairs[key] for key in ("time", "x", "y", "observed", "predicted")]
    expected = [[60, 300], [2500, 4000], [3000, 6250], [300.5, 302], [302.6, 304.5]]
    np.testing.assert_allclose(numbers, expected)
    assert found.left_out == {"missing value": 1}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        SEMICOLONS,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("(km)", "（km）").replace("302", "３０２"),
        "Mesonet, time and x of May\n,,,,\n\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
        CLEAN.replace("station,x (km),y (km),time,pt (K)", "STATION,X [KM],y_km,Time/s,Theta in K"),
        CLEAN.replace("x (km),y (km),time,pt (K)", "x,y,time,pt\n,km,km,s,K"),
        CLEAN.replace("(K)", "(°C)").replace("300.5", "27.35").replace("302", "28.85"),
        CLEAN.replace("(K)", "(degF)").replace("300.5", "81.23").replace("302", "83.93"),
        CLEAN.replace("pt (K)", "variable,value")
        .replace(",300.5", ",PT,300.5")
        .replace(",302", ",pt,302")
        .replace("600,", "600,pt,"),
        *(CLEAN.replace("600,", f"600,{code}") for code in ("NaN", "-999", "9999", "#N/A", "–")),
        *map(dated, ("1977-05-20T21:{:02}:00Z", "20.05.1977 21:{:02}", "5/20/77 9:{:02} PM")),
        *map(dated, ("20-May-77 21:{:02}", "1977052021{:02}", "1977-05-20 15:{:02}-06:00")),
        dated("20/05/1977 15:{:02}", "time (UTC-6)"),
        dated("1977/05/20,21:{:02}", "date,time"),
        dated("{}", "time (min)"),
    ],
)
def test_spellings_of_one_table(read, text):
    assert_clean(read(text))


def test_a_row_of_totals_sets_no_threshold(read):
    clean, summed = (read(CLEAN + row).fields["pt"] for row in ("", "Total,11.5,14.25,,602.5\n"))
    assert clean.events
    assert summed.events == clean.events


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert_clean(read("Messwerte für Mai\n" + SEMICOLONS, encoding))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dated("01/02/2020 21:{:02}"), r":2: .*ambiguous.*--dates dmy"),
        ("x;y;time;pt\n1,234;3000;0;300", r":2: '1,234' is ambiguous.*--decimal comma"),
        (SEMICOLONS.replace("6,25", "6.25"), "has a decimal comma, but '6.25' on line 3"),
        (CLEAN.replace(".", ","), ":2: the row has 7 cells"),
        (CLEAN.replace("(K)", "(m/s)"), "the unit 'm/s' is wrong"),
        (CLEAN.replace(" (K)", "").replace("300.5", "27.3"), "27.3 cannot be pt in K.*degC"),
        ("x,y,time,qv\n900,900,0,12", "g/kg"),
        ("x,y,time,p\n900,900,0,965", "hPa"),
        ("x,y,time,rh\n900,900,0,0.8", "fractions"),
        (CLEAN.replace(" (km)", ""), "in one corner"),
        (CLEAN.replace("302", "warm"), ":3: 'warm' is not a number"),
        (dated("1977-05-21 21:{:02}"), "no overlap in time"),
        (dated("21:{:02}"), "a whole date"),
        (dated("1977-05-20 15:{:02} CST"), "with an offset"),
        (dated("28265.87{}"), "--unit time=excel"),
        ("lat,lon,time,pt\n35,-97,0,300", "has no map"),
        ("x,y,pt\n900,900,300", "--time"),
        ("x,y,time,ozone\n900,900,0,3", "nothing observes.*ozone"),
        ("", "no row of headings"),
    ],
)
def test_refusals_name_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    assert_clean(read(CLEAN.replace("600,", "600,-7"), missing=[-7]))
    assert_clean(read(CLEAN.replace(" (km)", ""), units={"x": "km", "y": "km"}))
    assert_clean(read(dated("05/20/1977 21:{:02}"), dates="mdy"))
    for mark, x in (("comma", 1.234), ("point", 1234)):
        assert read("x;y;time;pt\n1,234;3000;0;300", decimal=mark).fields["pt"].pairs["x"] == x


def test_winds_become_vectors(read):
    wide = read("x,y,time,speed (kt),direction\n900,900,0,36,270\n900,900,9,18,360")
    np.testing.assert_allclose(wide.fields["u"].pairs["observed"], [18.52, 0], atol=1e-12)
    rows = ["0,u,18.52", "9,u,0", "9,v,-9.26", "0,v,0"]
    long = read("x,y,time,variable,value\n" + "\n".join(f"900,900,{row}" for row in rows))
    for found in (wide, long):
        assert found.vectors["u,v"].delta == pytest.approx((18.52 + 9.26) / 2)
