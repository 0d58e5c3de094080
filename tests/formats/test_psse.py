"""One small PSS/E case that uses every rule, written in each version, and asserted field by field."""

import math

import numpy as np
import pytest

import bigame
from bigame import InputError
from tests.formats.samples import edges_of, load, noticed


def case(version):
    def rates(*three):
        return ", ".join(map(str, [*three, *[0] * (0 if version == 33 else 9)]))

    def branch(ends, x, ratings, status):
        name = "" if version == 33 else "'', "
        return f"{ends}, '1', 0.01, {x}, 0, {name}{rates(*ratings)}, 0, 0, 0, 0, {status}"

    def generator(bus, status, most):
        regulated = "0, 0" if version == 35 else "0"
        return f"{bus}, '1', 5, 0, 9, -9, 1, {regulated}, 100, 0, 1, 0, 0, 1, {status}, 100, {most}, 0"

    def winding(voltage, nominal, rating):
        return f"{voltage}, {nominal}, 0, {rates(rating, 0, 0)}"

    sections = {
        "BUS": [
            "1, 'O''HARE, N/S ', 200, 3",
            "2 'TOWN' 200.0 1 / blanks separate too",
            "3, 'WORKS', 100, 1, 2",
            "4, , 20",
            "5, 'OLD', 100, 4",
        ],
        "LOAD": [
            "2, '1', 1, 1, 1, 40, 0, 3, 0, 2.0D0",
            "2, '2', 0, 1, 1, 500",
            "3, '1', 1,,, 30",
            "5, '1', 1, 1, 1, 99",
        ],
        "FIXED SHUNT": ["2, '1', 1, 2.5, 0"],
        "GENERATOR": [generator(1, 1, 120), generator(1, 0, 80), generator(4, 1, 7)],
        "BRANCH": [
            branch("1, -2", 0.1, (50, 0, 70), 1),
            branch("1, 2", 0.2, (50, 0, 70), 0),
            branch("3, 5", 0.3, (50, 0, 70), 1),
        ],
        "SYSTEM SWITCHING DEVICE": [f"2, 1, '9', 0.001, {rates(5, 5, 5)}, 0"],
        "TRANSFORMER": [
            *("2, 3, 0, '1', 2, 2, 1, 0, 0, 2, 'STEP', 1", "0, 0.1, 50", winding(210, 0, 45), "110, 0"),
            *("2, 3, 0, '2', 3, 3, 1, 0, 0, 2, '', 1", "1.5E6, 0.05, 50", winding(1, 220, 0), "1, 0"),
            *("1, 3, 4, '1', 1, 1, 1, 0, 0, 2, 'THREE', 2", "0, 0.3, 100, 0, 0.7, 100, 0, 0.6, 100, 1, 0"),
            *(winding(1, 0, 33), winding(1, 0, 22), winding(0.9, 0, 11)),
        ],
        "AREA": ["1, 1, 10"],
        "TWO-TERMINAL DC": ["'HVDC', 2, 0, 50, 400", "1, 2", "3, 2"],
        "VSC DC": ["'VSC', 1, 0", "2, 1, 1, 100, 1, 0, 0, 0, 12, 0", "4, 2, 1, 5, 1, 0, 0, 0, 9, 0"],
        **dict.fromkeys(["IMPEDANCE CORRECTION", "MULTI-TERMINAL DC", "MULTI-SECTION LINE", "ZONE"], ()),
        **dict.fromkeys(["INTER-AREA TRANSFER", "OWNER", "FACTS", "SWITCHED SHUNT"], ()),
        "GNE": ["'G', 'model', 1, 2, 1, 1, 2, 1, 1, 2", "9.5", "7", "'a', 'b'"],
        "INDUCTION MACHINE": ["4, '1', 1, 1, 2, 1, 1, 1, 1, 1, 5, 20, 2, 1.5"],
        "SUBSTATION": ["1, 'NORTH', 47.5, 8.25", "1, 'A', 1, 1", "0", "0", "0"],
    }
    lines = ["@!IC,SBASE,REV"] * (version > 33) + [f"0, 100.0, {version}, 0, 1, 50 / a comment", "A title", ""]
    lines += ["GENERAL, THRSHZ=0.0001", "0 / END OF SYSTEM-WIDE DATA"] * (version > 33)
    for name, records in sections.items():
        if version > 33 or name not in ("SYSTEM SWITCHING DEVICE", "SUBSTATION"):
            lines += [*records, f"0 / END OF {name} DATA"]
    return "\n".join([*lines, "Q", ""])


@pytest.mark.parametrize(("version", "suffix"), [(33, "raw"), (34, "RAW"), (35, "txt")])
def test_every_rule(version, suffix):
    network = load(case(version), suffix)
    assert network.labels == [1, 2, 3, 4, 5, "star 1"]
    assert network.names("vertices")[:3] == ["O'HARE, N/S", "TOWN", "WORKS"]
    assert network.vertex_columns["demand"].tolist() == [0, 40 + 3 + 2, 30, 1.5, 0, 0]
    assert network.vertex_columns["supply"].tolist() == [120, 0, 0, 7, 0, 0]
    assert edges_of(network, "name", "capacity") == [
        (1, 2, "1-2 circuit 1", 50),
        (2, 3, "STEP", 45),
        (2, 3, "2-3 circuit 2", math.inf),
        (1, "star 1", "THREE", 33),
        (4, "star 1", "THREE", 11),  # the status 2 takes out the second winding
        (1, 3, "HVDC", 20),  # 50 A at 400 kV
        (2, 4, "VSC", 9),
    ]
    columns, ratings = network.edge_columns, "ABC" if version == 33 else "123"
    assert [columns[f"rate{each}"][0] for each in ratings] == [50, math.inf, 70]
    assert columns["x"] * columns["ratio"] == pytest.approx([0.1, 0.2 * 1.05 * 1.1, 0.08 * 1.1, 0.1, 0.5 * 0.9, 0, 0])
    assert edges_of(network, "dc_min", "dc_max")[-2:] == [(1, 3, 0, 20), (2, 4, -9, 9)]
    if version > 33:
        assert network.geographic
        assert network.coordinates[0].tolist() == [8.25, 47.5]
        assert np.isnan(network.coordinates[1]).all()
    for words in (
        "Loads out of service: 2.",
        "Loads that depend on the voltage, and are taken at 1 per unit: 1.",
        "Generators out of service: 1.",
        "Fixed shunts that draw power (GL), which is not counted as a load: 1.",
        "Areas with a scheduled interchange, which is not enforced: 1.",
        "GNE devices, which are not read: 1.",
    ):
        assert noticed(network, words)
    result = bigame.solve(bigame.game("power", network), budget=1)
    assert (result.baseline, result.value) == pytest.approx((0, 75 - 20 - 9))


def test_the_converters_of_a_dc_grid_meet_at_a_new_vertex():
    def converter(bus, setting):
        return f"{bus}, 2, 0, 0, 0, 0, 0, 1, 1, 1, 1, 0, {setting}"

    lines = ["'GRID', 3, 1, 1, 1, 3", converter(1, 15), converter(2, -4), converter(3, 400), "1, 1", "1, 2"]
    network = load(case(33).replace("0 / END OF MULTI-T", "\n".join([*lines, "0 / END OF MULTI-T"])), "raw")
    assert edges_of(network, "dc_min", "dc_max")[-3:] == [
        (1, "DC hub 1", 0, 15),
        ("DC hub 1", 2, 0, 4),
        ("DC hub 1", 3, 0, math.inf),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("100.0, 33,", "100.0, 32,", "of version 32, which is not read. Save it as version 33"),
        (", 33, 0, 1, 50", "", "does not state its version"),
        ("100.0, 33,", "100.0, 34,", "data ends where version 34 has the"),
        ("0, 100.0", "1, 100.0", "changes to another case"),
        ("'WORKS'", "'WORKS", "line 6: a quote is not closed"),
        ("1,,, 30", "1,,, 3O", "line 12: PL of this load record is '3O'. Write a number."),
        ("3, 5, '1'", "3, 6, '1'", "there is no bus 6"),
        ("'THREE', 2", "'THREE', 7", "STAT of this transformer record is 7"),
    ],
)
def test_what_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        load(case(33).replace(old, new, 1), "raw")


def test_a_file_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="ends within the transformer data"):
        load(case(35).partition("110, 0")[0], "raw")


def test_a_vsc_line_needs_both_its_converters():
    assert "VSC" not in load(case(33).replace("4, 2, 1, 5, 1,", "4, 0, 1, 5, 1,"), "raw").names("edges")


def test_an_edge_list_may_have_the_suffix_of_a_grid():
    assert load("O'Hare Midway 3\n", "raw").labels == ["O'Hare", "Midway"]
    assert load("a b 3\n", "nc").labels == ["a", "b"]
    assert load("0 1\n1 2\n", "raw").labels == [0, 1, 2]
