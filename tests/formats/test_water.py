"""How an EPANET file becomes a game. test_water_against_wntr.py compares the same with the format's own tools."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import bigame
from bigame.cli import main
from bigame.formats import Correction
from tests.formats.samples import load, noticed

DATA = Path(__file__).parent / "data" / "water"
EVERY_RULE = DATA / "every-rule.inp"
FIRST_READING = {"patterns": "none", "hours": 0, "directed": False}


def model(more="", junctions="A 0 10", **options):
    text = f"[JUNCTIONS]\n{junctions}\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A 100 12 100\n{more}\n[END]\n"
    return load(text, "inp", **options)


def by_vertex(network, column):
    return dict(zip(network.labels, network.vertex_columns[column].tolist(), strict=True))


def corrections(network):
    return [notice for notice in network.notices if isinstance(notice, Correction)]


def test_every_vertex():
    network = bigame.read(EVERY_RULE)
    columns = [network.vertex_columns[name].tolist() for name in ("type", "elevation", "demand", "supply", "x", "y")]
    assert list(zip(network.labels, *columns, strict=True)) == [
        ("Plain", "junction", 10, 12, 0, 1, 0),  # 4 times the default pattern's 1.5, times the multiplier 2
        ("Own", "junction", 11, 18, 0, 2, 0),
        ("Listed", "junction", 12, 39, 0, 3, 0),  # (6 * 3 + 1 * 1.5) * 2, without the 5 of [JUNCTIONS]
        ("Well", "junction", 13, -4, 0, 4, 0),
        ("Dry", "junction", 14, 0, 0, 0, 1),
        ("Low", "junction", 15, 2, 0, 1, 1),
        ("Far", "junction", 16, 0.0666667, 0, 2, 1),
        ("Lake", "reservoir", 90, 0, math.inf, 0, 0),
        ("Round", "tank", 50, 0, 5.23599, 2, -1),  # pi * 6 * 6 * 4 cubic metres in 86,400 seconds
        ("Shaped", "tank", 50, 0, 4.4213, 3, -1),  # 432 - 50 cubic metres
        ("Sea", "reservoir", 40, 0, math.inf, 0, 2),
        ("Pond", "reservoir", 40, 0, math.inf, 1, 2),
    ]


def test_every_link():
    network = bigame.read(EVERY_RULE)
    tails, heads = ([network.labels[end] for end in ends] for ends in (network.tails, network.heads))
    ids, *rest = (
        network.edge_columns[name].tolist() for name in ("id", "type", "length", "diameter", "status", "valve")
    )
    assert list(zip(ids, tails, heads, *rest, network.one_way.tolist(), strict=True)) == [
        ("1", "Lake", "Plain", "pipe", 100, 300, "open", None, False),
        ("2", "Plain", "Own", "pipe", 200, 250, "open", None, False),
        ("3", "Own", "Listed", "pipe", 300, 200, "cv", None, True),
        ("4", "Listed", "Well", "pipe", 400, 150, "closed", None, False),
        ("5", "Round", "Own", "pipe", 50, 100, "open", None, False),
        ("10", "Shaped", "Listed", "pipe", 60, 100, "closed", None, False),
        ("11", "Sea", "Dry", "pipe", 70, 100, "cv", None, True),
        ("12", "Pond", "Dry", "pipe", 80, 100, "closed", None, False),
        ("Ua", "Lake", "Dry", "pump", 0, None, "closed", None, True),
        ("Ub", "Lake", "Dry", "pump", 0, None, "closed", None, True),
        ("Uc", "Lake", "Well", "pump", 0, None, "open", None, True),
        ("Va", "Plain", "Low", "valve", 0, 100, "open", "prv", True),
        ("Vb", "Own", "Far", "valve", 0, 100, "open", "psv", True),
        ("Vc", "Well", "Dry", "valve", 0, 100, "closed", "fcv", False),
        ("Vd", "Low", "Far", "valve", 0, 100, "open", "tcv", False),
        ("Ve", "Listed", "Dry", "valve", 0, 100, "open", "prv", False),
    ]
    assert not network.directed
    assert network.shapes[0].tolist() == [[0, 0], [0.5, -0.5], [1, 0]]


def test_every_notice():
    expected = [
        "start closed, but count as open: 6, such as '4'",
        "Demands at tanks and reservoirs, which EPANET ignores too: 1.",
        "times the mean of their patterns and the demand multiplier 2. Flows are in LPS, and lengths in metres.",
        "negative demand, which is a supply: 1.",
        "an outage of 24 h: 2.",
        "takes for reservoirs that never run dry: 2.",
        "holds open, and so in both directions: 1.",
        "carry water one way: 7.",
        ": 2 controls, 1 rule, 1 pump schedule, 1 flow control setting, 1 emitter.",
    ]
    for words, notice in zip(expected, bigame.read(EVERY_RULE).notices, strict=True):
        assert words in notice


@pytest.mark.parametrize(
    ("patterns", "demands", "words"),
    [
        # Patterns of 3 and 4 half hours peak together in period 14, and the run starts in period 3.
        ("peak", [24, 36, 78, -4, 0, 2, 0], "at the peak (5:30 hours into the run)"),
        ("none", [4, 3, 7, -2, 0, 1, 0.1], "without patterns or the demand multiplier"),
    ],
)
def test_the_other_choices_of_patterns(patterns, demands, words):
    network = bigame.read(EVERY_RULE, patterns=patterns)
    assert network.vertex_columns["demand"].tolist() == demands + [0] * 5
    assert noticed(network, words)


def test_the_peak_is_what_customers_draw_whatever_is_fed_in():
    network = model("[PATTERNS]\nUse 1 2\nFeed 1 9", "A 0 10 Use\nWell 0 -5 Feed", patterns="peak")
    assert by_vertex(network, "demand") == {"A": 20, "Well": -45, "R": 0}


def test_of_equal_peaks_the_run_meets_one_first():
    more = "[PATTERNS]\nEarly 0.3 0 0.1\nLate 0 0 0.2\n[TIMES]\nPattern Start "
    for start, demands in (("0", [0.3, 0, 0]), ("1", [0.1, 0.2, 0])):
        network = model(more + start, "A 0 1 Early\nB 0 1 Late", patterns="peak")
        assert network.vertex_columns["demand"].tolist() == demands


def test_a_cycle_too_long_to_search_gets_a_notice():
    lengths = (29, 31, 37, 38)
    more = "[PATTERNS]\n" + "\n".join(f"P{length} 2{' 1' * (length - 1)}" for length in lengths)
    network = model(more, "A 0 0\n" + "\n".join(f"J{length} 0 1 P{length}" for length in lengths), patterns="peak")
    assert network.vertex_columns["demand"].sum() == 8
    assert noticed(network, "first 1,000,000 periods only")


@pytest.mark.parametrize("step", ["1.5", "1:30", "1:30:00", "90 minutes", "5400 SEC", "1.5 Hours", "0.0625 days"])
def test_ways_to_write_a_time(step):
    network = model(f"[PATTERNS]\n1 1 1 2\n[TIMES]\nPattern Timestep {step}", patterns="peak")
    assert noticed(network, "(3:00 hours into the run)")


@pytest.mark.parametrize(
    ("more", "demand"),
    [
        ("[PATTERNS]\n1 2 4\nDay 5", 30),
        ("[PATTERNS]\n1 2 4\nDay 5\n[OPTIONS]\nPattern Day", 50),
        ("[PATTERNS]\n1 2 4\n[OPTIONS]\nPattern Absent", 10),
        ("[PATTERNS]\nDay 5", 10),
        ('[PATTERNS]\n"Week day" 5\n[DEMANDS]\nA 2 "Week day"', 10),
        ("[PATTERNS]\n# a remark\n#2 5\n[DEMANDS]\n# another remark\nA 3 #2", 15),
        ("[DEMANDS]\nMULTIPLY 3", 30),
        ("[DEMANDS]\nMult 3\n[OPTIONS]\nDEMAND MULTIPLIER 2", 20),
        ("[OPTIONS]\nDEMAND MULTIPLIER 2\n[DEMANDS]\nMult 3", 30),
        ("[OPTIONS]\nDemand Multiplier 1234.5678", 12345.678),
        ("[DEMAND]\nA 7\n[Patt]\n1 2", 14),
        ("[PATTERNS]\n1 0.3 -0.1 -0.2", 0),
    ],
)
def test_what_scales_a_demand(more, demand):
    assert by_vertex(model(more), "demand")["A"] == demand


@pytest.mark.parametrize(
    ("unit", "flow"),
    [
        # 86,400 cubic feet or metres a day, by the factors of EPANET's source code
        *(("CFS", 1), ("GPM", 448.831), ("MGD", 0.64632), ("IMGD", 0.5382), ("AFD", 1.9837)),
        *(("LPS", 1000), ("si", 1000), ("LPM", 60_000), ("MLD", 86.4), ("CMS", 1), ("CMH", 3600), ("CMD", 86_400)),
    ],
)
def test_a_tank_in_each_unit(unit, flow):
    more = f"[TANKS]\nT 0 1 0 1 1 0 V\n[CURVES]\nV 0 0\nV 1 86400\n[OPTIONS]\nUnits {unit}"
    assert by_vertex(model(more), "supply")["T"] == pytest.approx(flow, rel=2e-4)
    assert by_vertex(model(more, hours=6), "supply")["T"] == pytest.approx(4 * flow, rel=2e-4)
    assert by_vertex(model(more, hours=0), "supply")["T"] == math.inf


def test_a_long_row_of_reservoirs_is_a_tank():
    assert by_vertex(model("[RESERVOIRS]\nT 0 24 0 30 2 0 *\n[OPTIONS]\nUnits CMH"), "supply")["T"] == 3.14159


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("[LEAKAGE]\nP 1.5 0", "1 leak."),
        ("[VALVES]\nV R A 10 PCV 50", "1 valve position."),
        ("[STATUS]\nQ Closed\nP Shut", "name no link or no status: 2, such as line 8"),
        ("[WELLS]\nW 1\nX 2", "no such section as '[WELLS]': 2"),
        ("[PATTERNS]\n1" + " 1" * 40, "only their first 39 factors: 1"),
    ],
)
def test_what_is_left_out_gets_a_notice(more, words):
    assert noticed(model(more), words)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("[DEMANDS]\nA 1 day\n[PATTERNS]\nDay 1", "line 8: there is no pattern 'day'.*--patterns none"),
        ("[PATTERNS]\n1 1,5", "line 8: a factor is '1,5'"),
        ("[OPTIONS]\nDemand Multiplier 0", "multiplier is 0"),
        ("[OPTIONS]\nDemand Multiplier 1e308", "too large"),
        ("[TANKS]\nT 0 1 2 3 10", "tank 'T' starts at the level 1, outside.*--hours 0"),
        ("[TANKS]\nT 0 1 0", "tank 'T' lacks"),
        ("[TANKS]\nT 0 1 0 3 -10", "negative diameter"),
        ("[TANKS]\nT 0 1 0 3 10 0 V", "curve 'V', which is not in"),
        ("[TANKS]\nT 0 2 0 3 10 0 V\n[CURVES]\nV 0 0\nV 1 5", "does not cover"),
        ("[TANKS]\nT 0 2 0 3 10 0 V\n[CURVES]\nV 0 9\nV 3 5", "volumes fall"),
        ("[TANKS]\nT 0 1 0 3 10\n[OPTIONS]\nUnits l/s", "flow unit 'l/s' is unknown"),
        ("[VALVES]\nV R A 10 Gate 0", "type 'Gate', so its direction is unknown.*--undirected"),
        ("[PIPES]\nQ R A 1 1 1 0 Check", "status 'Check'"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_unsound_data_is_refused_only_where_it_is_needed(more, message):
    with pytest.raises(bigame.InputError, match=message):
        model(more)
    assert by_vertex(model(more, **FIRST_READING), "demand")["A"] > 0


def test_an_unclear_time_is_refused():
    with pytest.raises(bigame.InputError, match="the time '2 weeks' is unclear"):
        model("[TIMES]\nPattern Start 2 weeks", patterns="peak")


@pytest.mark.parametrize(
    "options", [{"patterns": "max"}, {"patterns": False}, *({"hours": bad} for bad in (-1, math.nan, "24", True))]
)
def test_unfit_options_are_refused(options):
    with pytest.raises(bigame.InputError, match=f"--{next(iter(options))}"):
        model(**options)


@pytest.mark.parametrize(
    ("name", "options", "value", "link"),
    [
        ("reducing-valve", {}, 40, "P1"),
        ("reducing-valve", {"directed": False}, 2, "P3"),
        ("check-valve", {}, 40, "P1"),
        ("check-valve", {"directed": False}, 2, "P3"),
        ("prv", {}, 10, "P1"),
        ("pattern", {}, 400, "P2"),
        ("pattern", {"patterns": "peak"}, 500, "P2"),
        ("patterns", {}, 200, "ToBrewery"),
        ("status", {"where": "status!=closed"}, 10, "P1"),
        ("tank", {}, 100.81121, "Main"),
        ("tank", {"hours": 48}, 102.9056, "Main"),
        ("tank", {"hours": 0}, 5, "ToFarm"),
    ],
)
def test_the_worst_link(name, options, value, link):
    result = bigame.solve(bigame.game("supply", DATA / f"{name}.inp", **options), budget=1)
    assert (result.status, result.baseline, result.value) == ("optimal", 0, value)
    assert [result.provenance.names[each] for each in result.plan] == [link]


def test_the_first_reading_keeps_its_fingerprint():
    stored = "63a2ce0b9034201d0b3f909df8f531c51e35c19220efa7e4220339b3bf3949ea"  # by release 0.1.0
    assert bigame.game("supply", EVERY_RULE, **FIRST_READING).fingerprint() == stored
    for left_out in FIRST_READING:
        options = {name: value for name, value in FIRST_READING.items() if name != left_out}
        game = bigame.game("supply", EVERY_RULE, **options)
        assert game.fingerprint() != stored
        assert [notice.undo for notice in corrections(game.network) if notice.undo] == [FIRST_READING]


def test_a_model_that_no_rule_changes_has_no_correction():
    network = model("[PATTERNS]\n1 0.1 0.7 2.2\n[STATUS]\nP Closed", "A 0 1.23456789")
    assert by_vertex(network, "demand")["A"] == 1.23456789
    assert (network.one_way, corrections(network)) == (None, [])


def test_directed_keeps_the_one_way_links():
    network = bigame.read(DATA / "check-valve.inp", directed=True)
    assert sorted(network.edge_columns["id"].tolist()) == ["P1", "P1", "P2", "P2", "P3", "P3", "P4"]


@pytest.mark.parametrize(
    ("name", "options", "baseline"),
    [
        ("mst", {"weight": "length"}, 400),
        ("pairs-edge", {}, 10),
        ("max-flow", {"weight": "diameter", "source": "Hill", "sink": "End"}, 300),
        ("max-flow", {"weight": "diameter", "source": "Vale", "sink": "High"}, 0),
        ("shortest-path", {"weight": "length", "source": "Hill", "sink": "Vale"}, 300),
        ("shortest-path", {"weight": "length", "source": "End", "sink": "Vale"}, 200),
    ],
)
def test_other_games(name, options, baseline):
    result = bigame.solve(bigame.game(name, DATA / "check-valve.inp", **options), budget=1)
    assert result.baseline == baseline


def test_no_route_runs_against_a_check_valve():
    game = bigame.game("shortest-path", DATA / "check-valve.inp", source="Vale", sink="Hill")
    assert game.respond(np.zeros(4, bool)) is None


def test_curve_and_fortify():
    game = bigame.game("supply", DATA / "check-valve.inp")
    assert [point.value for point in bigame.curve(game, budget=2).points] == [0, 40, 47]
    assert bigame.fortify(game, budget=1, defend=1).value == 2


def test_pictures_and_layers(tmp_path):
    outputs = {"--plot": "plan.svg", "--geojson": "plan.geojson", "--report": "plan.html"}
    flags = [word for flag, name in outputs.items() for word in (flag, str(tmp_path / name))]
    run = CliRunner().invoke(main, ["solve", "supply", str(EVERY_RULE), "--budget", "1", *flags])
    assert run.exit_code == 0, run.output
    assert "<svg" in (tmp_path / "plan.svg").read_text()
    assert "<html" in (tmp_path / "plan.html").read_text()
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    lines = [each["geometry"]["coordinates"] for each in features if each["geometry"]["type"] == "LineString"]
    assert [[0, 0], [0.5, -0.5], [1, 0]] in lines
