"""The command, the choice of panel, bad files, and other people's files."""

import json
import random

import pytest
import yaml

from autocombinator.files.problems import InputError
from autocombinator.files.text import MAX_BYTES
from autocombinator.jmri import SeveralPanels, import_panel
from tests.autocombinator.jmri.panels import File, add, crossing, crossover, passing_loop
from tests.support import SHARED_STATIONS, cli

SHARED = SHARED_STATIONS.with_name("jmri")


def test_the_command_prints_the_station_and_keeps_private_things_out(tmp_path):
    file = passing_loop(turnoutname="Weiche Süd")
    add(add(file.root, "filehistory"), "operation", _filename="/home/owner/panel.xml")
    add(file.panel, "positionablelabel", icon="/home/owner/picture.png")
    (tmp_path / "owner.xml").write_bytes(bytes(file))
    result = cli("import", tmp_path / "owner.xml", "--panel", "test", encoding="utf-8")
    assert result.returncode == 0 and "Weiche Süd" in yaml.safe_load(result.stdout)["points"]
    assert "Note: Labels, icons and all else on the panel are left out: 1 pos" in result.stderr
    assert "owner" not in result.stdout + result.stderr


def test_a_refusal_names_the_file_and_the_line(tmp_path):
    (tmp_path / "cut.xml").write_bytes(b"<layout-config>\n<turnouts>\n<tur")
    result = cli("import", tmp_path / "cut.xml")
    assert (result.returncode, result.stdout) == (2, "")
    assert "cut.xml:3: The XML is damaged or cut short" in result.stderr


def two_panels(linked):
    file = passing_loop()
    file.new_panel("Branch")
    link = {"linkedpanel": "Test", "linkpointid": "EC1"} if linked else {}
    file.blocks("branch")
    file.point("EC1", 300, 40, "EDGE_CONNECTOR", eastboundsignalmast="Outer", **link)
    file.point("EB1", 0, 40, "END_BUMPER")
    file.track("EB1", "EC1", "branch")
    return file


def test_the_user_chooses_among_panels_that_are_not_joined(imported):
    for wanted in (None, "Yard"):
        with pytest.raises(SeveralPanels, match="'Test' or 'Branch'") as refusal:
            import_panel(bytes(two_panels(linked=False)), wanted)
        assert refusal.value.names == ("Test", "Branch")
    station, notes = imported(two_panels(linked=True), "Branch")
    assert list(station.plan.elements) == ["branch"]
    assert "These panels are left out: Test" in notes and "EC1 (to Test)" in notes


def test_joined_panels_are_one_station_side_by_side(imported):
    station, _ = imported(two_panels(linked=True))
    assert "Outer-Home" in station.routes
    branch = [at[-1] for port, at in station.plan.diagram.items() if port.element == "branch"]
    assert branch == [(-380, 100), (-80, 100)]


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
REFUSED = {
    "empty": ("", "not JMRI's XML"),
    "a station": ("format: 1\n", "not JMRI's XML"),
    "a roster": ("<locomotive-config/>", "not a JMRI panel file"),
    "a picture": ("<layout-config><paneleditor/></layout-config>", "no Layout Editor panel"),
    "no track": ("<layout-config><LayoutEditor/></layout-config>", "has any track"),
    "entities": (f'<!DOCTYPE x [<!ENTITY e0 "a">{LAUGHS}]><layout-config a="&e9;"/>', "an entity"),
    "external": ('<!DOCTYPE x [<!ENTITY e SYSTEM "other.xml">]><layout-config/>', "an entity"),
    "undeclared": ('<!DOCTYPE x SYSTEM "x.dtd"><layout-config>&e;</layout-config>', "an entity"),
    "defaults": ('<!DOCTYPE x [<!ATTLIST a b CDATA "c">]><layout-config/>', "a default"),
    "deep": ("<layout-config>" + "<a>" * 1000, "nesting is deeper"),
    "encoding": (
        '<?xml version="1.0" encoding="x-none"?><layout-config/>',
        "encoding is not known",
    ),
    "large": (" " * (MAX_BYTES + 1), "larger than the limit"),
    "crowded": (
        "<layout-config><LayoutEditor>"
        + '<tracksegment ident="T"/>' * 10_001
        + "</LayoutEditor></layout-config>",
        "10,001 pieces",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_panel_is_refused(name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        import_panel(text.encode())


def test_the_doctype_is_not_read(tmp_path):
    (tmp_path / "panel.dtd").write_text("<!ENTITY this is not a DTD")
    doctype = f'<!DOCTYPE layout-config SYSTEM "{(tmp_path / "panel.dtd").as_uri()}">'
    assert import_panel(doctype.encode() + bytes(passing_loop())) == import_panel(
        bytes(passing_loop())
    )


@pytest.mark.parametrize(
    "name",
    ["no", "010", "none", "<<", "a: [b, #c", "x\nsignals: {}", "TO1.toe", "{}", "😀\"'", "x" * 300],
    ids=range(10),
)
def test_any_name_stays_a_name_even_if_everything_has_it(imported, name):
    file = File()
    file.panel.set("name", name)
    file.blocks(name)
    file.turnout("TO1", 0, 0, turnoutname=name, _signalAMast=name)
    file.turnout("TO2", 200, 0, turnoutname=name, blockname=name)
    file.point("A1", -100, 0)
    file.track("A1", "TO1.A", name)
    file.track("TO1.B", "TO2.A", name)
    station, _ = imported(file)
    assert (len(station.plan.devices), len(station.plan.signals), len(station.routes)) == (2, 1, 2)
    generic = yaml.safe_load(import_panel(bytes(file)).text)
    assert list(generic["points"]) == list(station.plan.devices)


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_panel_gives_a_sound_station_or_a_refusal(imported, seed):
    chance = random.Random(seed)
    file = chance.choice(
        [
            two_panels(linked=True),
            crossover(chance.choice(["LH_XOVER", "DOUBLE_XOVER"]), blockcname="C"),
            crossing(chance.choice([None, "SINGLE_SLIP", "DOUBLE_SLIP"]), blockbname="B"),
        ]
    )
    values = [(node, key) for node in file.root.iter() for key in node.attrib]
    for node, key in chance.sample(values, chance.randint(1, 8)):
        alike = [other.get(k) for other, k in values if k[:5] == key[:5]]
        node.set(key, chance.choice([*alike, *alike, "", "NaN", "1e999"]))
    try:
        import_panel(bytes(file))
    except InputError as error:
        assert error.problems[0].advice
    else:
        assert imported(file)[0].plan.elements


@pytest.mark.parametrize(
    "name", ["clinic2008", "dispatcher2010", "techline-yard1", "uk2011-demo7a", "uk2011-demo8"]
)
def test_other_peoples_panels_hold_what_they_declare(imported, name):
    if not SHARED.exists():
        pytest.skip("other people's JMRI panels are not beside the project")
    declared = json.loads((SHARED / f"{name}.declared.json").read_text())
    for panel in declared["detail"]["panels"]:
        station, notes = imported((SHARED / f"{name}.xml").read_bytes(), panel["name"])
        plan = station.plan
        assert len(plan.devices) == panel["points"]
        assert len(plan.signals) == panel["main_signals"]
        assert sum(end.buffer for end in plan.ends.values()) == panel["buffer_stops"]
        for pair in declared["routes"]:
            derived = f"{pair['from']}-{pair['to']}" in station.routes
            assert derived == pair["ends_placed"]
            assert derived or f"{pair['from']} to {pair['to']} (" in notes
        for path in declared["block_paths"]:
            start, finish = path["from"], path["to"]
            if {start, finish} <= plan.sections.keys():
                assert finish in neighbours(plan, start, path["points"]), path
            else:
                assert f"{start} to {finish}" in notes


def neighbours(plan, section, settings):
    """The sections next to this one, over points that lie so, and over undetected crossings."""

    def onward(entry):
        motors = [m for m in settings if m.strip() in (entry.element, entry.element[:-2])]
        wanted = {"closed": "normal", "thrown": "reverse"}[settings[motors[0]]] if motors else None
        return [p for p, lie in plan.ways_through(entry) if None in (lie, wanted) or lie == wanted]

    inside = [port for port in plan.links if plan.elements[port.element].section == section]
    ports = [port for port in inside if onward(port)]
    for port in ports:
        entry = plan.links[port]
        element = plan.elements[entry.element]
        if element.kind == "crossing" and not element.detected:
            ports += onward(entry)
        elif onward(entry):
            yield element.section
