"""Files as people save them."""

import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autocombinator.files import bundled, text
from autocombinator.files.cells import safe_cell
from autocombinator.files.problems import InputError
from autocombinator.files.text import read_text
from controller.station.names import listed, natural, nearest

CLEAN = "format: 1\nname: Gare d’Évry\n"


@pytest.fixture
def read(tmp_path):
    def read(raw):
        path = tmp_path / "file.yaml"
        path.write_bytes(raw)
        return read_text(path)

    return read


@pytest.mark.parametrize(
    "raw",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("É", "E\u0301").encode(),
        CLEAN.encode() + b"\x1a",
    ],
)
def test_every_way_of_saving_gives_the_same_text(read, raw, caplog):
    assert read(raw) == CLEAN
    assert not caplog.text


def test_a_code_page_is_guessed_aloud(read, caplog):
    assert read(CLEAN.encode("cp1252")) == CLEAN
    assert "file.yaml:2: The file is not in UTF-8, and was read as Windows-1252" in caplog.text


OTHER_SCRIPTS = {
    "cp1251 koi8-r cp866": "Москва, Тверь, Юг, путь 1, Бологое",
    "gbk": "北京, 上海站, 一道, 西, 正线",
    "big5": "台北, 高雄, 月台, 花蓮",
    "cp932 euc-jp": "東京, 新宿駅, ホーム, 上り本線, 京都, 大阪, さくら",
    "cp949": "서울, 부산역",
    "cp1253": "Αθήνα, Βόλος",
    "cp1255": "חיפה",
    "cp1256": "القاهرة",
    "cp874": "กรุงเทพ",
    "cp1250": "Łódź, Kraków Główny",
}


@pytest.mark.parametrize(
    ("code_page", "names"),
    [(page, names) for pages, names in OTHER_SCRIPTS.items() for page in pages.split()],
)
def test_another_code_page_is_refused_by_name(read, code_page, names):
    for name in (names, *names.split(", ")):
        with pytest.raises(InputError, match=r":2: .*(code page|encoding).*UTF-8"):
            read(f"format: 1\nname: {name}\n".encode(code_page))
    with pytest.raises(InputError, match="code page for another script"):
        read(f"format: 1\nname: {names}\n".encode(code_page))


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1251", "Ч Н Ч1 Н2 М1 1П"),
        ("koi8-r", "Ч Н Ч1 Н2 М1 1П"),
        ("gbk", "东 西 南 北"),
        ("big5", "東 西 北"),
        ("cp932", "東 西 南 表 1番"),
        ("euc-kr", "동 서 역"),
        ("cp1250", "Poznań Gdańsk Świnoujście Braşov"),
    ],
)
def test_one_short_name_is_enough_to_show_another_code_page(read, code_page, names):
    for name in names.split():
        with pytest.raises(InputError, match=r":2: .*code page"):
            read(f"format: 1\nsignals: {{{name}: {{at: west.b}}}}\n".encode(code_page))


def test_the_warning_shows_a_word_that_may_be_wrong(read, caplog):
    read("name: Ústí\nends: [Plzeň]\n".encode("cp1250"))
    assert "file.yaml:2: " in caplog.text and "'Plzeò'" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf_16_is_read_in_any_script(read, encoding):
    sheet = "駅名,距離,速度\n上野,,\n新宿三丁目,5,60\n"
    assert read(sheet.encode(encoding)) == sheet


@pytest.mark.parametrize(
    "name",
    [
        "’s-Hertogenbosch",
        "the “A line” of the 80’s, 1–A",
        "á Íslandi",
        "2 × 3 (°C) [‰] µs",
        "Cañón, cœur",
        "Järvenpää",
        "São João estação",
        "Größe",
        "Þórshöfn",
        "«Été»",
        "Ö1",
        "à l’Œuf…",
        "¿Ávila?",
        "5‰ 20°C 3 m² 4 €",
        "Nº 1 – vía ½",
        "————",
        "Süß",
        "ÅRHUS Ø",
        "Hämeenlinna “Itä”",
        "Höör",
    ],
)
def test_western_names_are_still_read(read, name):
    assert read(f"name: {name}\n".encode("cp1252")) == f"name: {name}\n"


def test_another_script_in_comments_alone_does_no_harm(read):
    assert "name: Tver" in read("# Станция\nname: Tver  # Тверь\n".encode("cp1251"))


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (CLEAN.encode() + "é".encode("cp1252"), ":3: This is not text, or its encoding is mixed"),
        (b"a: 1\nb: \x1b[2J", ":2: .* control character U.001B"),
        (CLEAN.encode("utf-16")[:-1], "encoding"),
        (b"PK\x03\x04\x14\x00", "not plain text"),
    ],
)
def test_what_is_not_text_is_refused(read, raw, message):
    with pytest.raises(InputError, match=message):
        read(raw)


def test_size_is_limited(read):
    with pytest.raises(InputError, match="limit of 10 MB"):
        read(b"#" * (text.MAX_BYTES + 1))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="absent: There is no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path)


def test_a_file_comes_before_the_bundled_one_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junction").write_text("")
    (tmp_path / "terminus").mkdir()
    assert bundled.locate("stations", "junction").resolve() == tmp_path / "junction"
    assert bundled.locate("stations", "terminus") == bundled.path("stations", "terminus")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pasing-loop", "Did you mean passing-loop"),
        ("mine", "Did you mean mine.yaml"),
        ("zzz", "The bundled stations are .*junction"),
        (".", "folder"),
        ("a\0b", "no such file"),
        pytest.param("x" * 5000, "no such file", id="long"),
    ],
)
def test_a_file_that_is_not_found(tmp_path, monkeypatch, name, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text("")
    with pytest.raises(InputError, match=message):
        bundled.locate("stations", name)


@given(st.sampled_from(["", " ", "\t", "\r"]), st.sampled_from("=+-@"), st.text())
def test_a_cell_is_never_a_formula(space, sign, rest):
    cell = f"{space}{sign}A1{rest}"
    assert safe_cell(cell) == f"'{cell}"


@pytest.mark.parametrize("cell", ["", "main", "1-2", "-3.5", "a=b"])
def test_a_harmless_cell_is_left_alone(cell):
    assert safe_cell(cell) == cell


def test_names():
    assert nearest("LOOP", ["look", "loop"]) == "loop"
    assert nearest("revrese", ["normal", "reverse"]) == "reverse"
    assert nearest("xyz", ["normal", "reverse"]) is None
    assert listed("abcd", most=2) == "a, b and 2 more"
    assert sorted(["P10", "P2", "1", "A"], key=natural) == ["1", "A", "P2", "P10"]
