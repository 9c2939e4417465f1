"""YAML in which nothing is converted, dropped or left unexplained."""

from typing import Annotated, Literal

import pytest
import yaml
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from autocombinator.files import tree
from autocombinator.files.document import MAX_PROBLEMS, read_document
from autocombinator.files.fields import Duration, Length, Name, Word
from autocombinator.files.problems import InputError


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Socket(Strict):
    kind: Literal["socket"]
    host: str
    port: int = 502


class Serial(Strict):
    kind: Literal["serial"]
    wait: Duration = 1.0


class Sample(Strict):
    boxes: dict[Name, Annotated[Socket | Serial, Field(discriminator="kind")]] = {}
    words: dict[Name, Word] = {}
    names: list[Name] = []


@pytest.fixture(params=["libyaml", "python"])
def read(request, tmp_path, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(tree, "_PARSER", yaml.BaseLoader)

    def read(text, head="format: 1\n"):
        path = tmp_path / "sample.yaml"
        path.write_text(head + text, "utf-8")
        return read_document(path, Sample)

    return read


def refusal(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return [
        (problem.line, f"{problem.cause}. {problem.advice}") for problem in caught.value.problems
    ]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Question: may it follow?", None),
        ("Look here:", None),
        ('"Stop" means stop', None),
        ('He says: "it\'s late"', None),
        ("[Aside] All is well", None),
        ("`set` asks for a route", None),
        ("% of trains", None),
        ("- and so on", None),
        ("'l'Église'", "l'Église"),
        (r'"C:\Users\me"', r"C:\Users\me"),
    ],
)
def test_text_that_needs_quotes_is_shown_in_quotes_that_work(read, written, meant):
    ((line, message),) = refusal(read, f"boxes:\n  a:\n    host: {written}\n    kind: socket\n")
    advice, _, cure = message.partition(", like this: ")
    assert line == 4 and advice.endswith("Put the text in quotes")
    mended = read(f"boxes:\n  a:\n    {cure}\n    kind: socket\n")
    assert mended.value.boxes["a"].host == (meant or written)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("words:\n  a: x\n    b: y", "Check the indentation"),
        ("words: {a: x}}", "the brackets"),
        ("names: [a, b]]", "the brackets"),
        ('names:\n- "a', "the quotes"),
        ("words: {a: Question: why}", "a colon must be in quotes"),
        ("words: a: x", "Give each key a line of its own"),
    ],
)
def test_quotes_are_not_offered_as_the_cure_for_other_faults(read, text, advice):
    ((_, message),) = refusal(read, text)
    assert advice in message and "Put the text" not in message


def test_every_scalar_is_text(read):
    names = ["1", "N", "no", "010", "1.10", "null", "~", "1:30", "2026-01-01", "0x1F"]
    assert read("names:\n" + "".join(f"- {name}\n" for name in names)).value.names == names


def test_case_and_spaces_do_not_count_except_in_names(read):
    found = read(
        "BOXES:\n\xa0 Kind: {Kind: SOCKET, ' Host ': ' Pi '}\nwords: {a: Up, A: DOWN}"
    ).value
    assert found.boxes == {"Kind": Socket(kind="socket", host="Pi")}
    assert found.words == {"a": "up", "A": "down"}


def test_a_blank_is_an_empty_list_or_mapping(read):
    assert read("names:\nwords: ~\n---\n").value == Sample()


def test_a_merge_is_overridden_by_the_keys_beside_it(read):
    boxes = read(
        "boxes:\n a: &a {kind: socket, host: h, port: 1}\n b: {port: 2, <<: *a}"
    ).value.boxes
    assert (boxes["b"].host, boxes["b"].port, boxes["a"].port) == ("h", 2, 1)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("words:\n a: x\n a: y", 4, "'a' is given twice, here and on line 3"),
        ("words:\n 1: x\n '1 ': y", 4, "'1' is given twice"),
        ("names: []\nNames: [a]", 3, "'Names' is given twice, here and on line 2"),
        ("nmaes: []", 2, "'nmaes' is not a known key. Did you mean names?"),
        ("boxes:\n a: {kind: socket, hots: h}", 3, "Did you mean host?"),
        ("boxes:\n a: {kind: socket}", 3, "In boxes > a: 'host' is missing"),
        ("boxes:\n a: {kind: sockte}", 3, "Did you mean socket?"),
        ("boxes:\n a: {kind: serial, wait: 1,5}", 3, "write decimals with a point"),
        ("boxes:\n a: {kind: socket, host: h, port: x}", 3, "expected a whole number, not 'x'"),
        ("names: a", 2, "expected a list"),
        ("words: {<<: [{a: x}, {a: y}]}", 2, "'a' is merged in twice"),
        ("words: {<<: x}", 2, "can only merge"),
        ("words: {[a]: x}", 2, "A key must be a plain word"),
        ("names: []\n---\nwords: {}", 4, "A second document"),
        ("names: !!python/object/apply:os.getcwd []", 2, "has no meaning here"),
        ("names: [*gone]", 2, "refers to nothing"),
        ("names: &self [*self]", 2, "refers to nothing complete"),
        ("words:\n\ta: x", 3, "Use spaces, not tabs"),
        ("```", 2, "backticks"),
        ('names: ["a\\e[2J"]', 2, r"'a\x1b[2J' holds a control"),
        pytest.param("names: " + "[" * 50_000, 2, "limit of 20 levels", id="deep"),
    ],
)
def test_a_fault_is_named_at_its_line(read, text, line, message):
    ((found_line, found),) = refusal(read, text)
    assert message in found
    assert found_line == line


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "is empty"),
        ("just words", "does not hold keys and values"),
        ("names: []", "does not give its format"),
        ("format: 2\nnew: key", "Format '2' is not known"),
    ],
)
def test_the_format_is_checked(read, text, message):
    ((_, found),) = refusal(read, text, "")
    assert message in found


def test_aliases_cannot_multiply_or_nest_a_file_past_the_limits(read):
    wide = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))
    assert "limit of 1,000,000 values" in refusal(read, f"a0: &a0 x\n{wide}")[0][1]
    deep = "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))
    assert "limit of 20 levels" in refusal(read, f"a0: &a0 x\n{deep}")[0][1]


def test_all_faults_come_together_in_order_up_to_a_limit(read):
    found = refusal(read, "nmaes: []\nwords: {a: x, a: y}\nboxes: {b: {kind: serial, wait: soon}}")
    assert [line for line, _ in found] == [2, 3, 4]
    assert len(refusal(read, "".join(f"k{n}: 1\n" for n in range(150)))) == MAX_PROBLEMS + 1


def test_a_later_problem_finds_its_line(read):
    document = read("NAMES:\n - a\n - b\n")
    assert document.problem(("names", 1), "Wrong").line == 4
    assert document.problem(("names", 7, "further"), "Wrong").line == 2


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        (Duration, "30s", 30),
        (Duration, "250 MS", 0.25),
        (Duration, "2min", 120),
        (Duration, "1,5", 1.5),
        (Length, "35cm", 0.35),
        (Length, "0,125", 0.125),
        (Length, "1.2 km", 1200),
    ],
)
def test_quantities(kind, text, value):
    assert TypeAdapter(kind).validate_python(text) == pytest.approx(value)


@pytest.mark.parametrize("text", ["-1", "nan", "inf", "1e999", "1,500", "3m", "", "1_0", "1:30"])
def test_what_is_not_a_duration(text):
    with pytest.raises(ValidationError):
        TypeAdapter(Duration).validate_python(text)


def test_a_name_may_be_in_any_script_but_hides_nothing():
    name = TypeAdapter(Name).validate_python
    assert name("راه\u200cآهن") == "راه\u200cآهن"
    assert name("東京\u3000駅") == "東京 駅"
    for text in ("a\u200db", "a\u202eb", "a\nb", " ", "x" * 201):
        with pytest.raises(ValidationError):
            name(text)
