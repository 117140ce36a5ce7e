import gzip

import pytest

from routewarp.formats.text import read_text
from routewarp.model.errors import InputError, InputWarning

TEXT = "id,name\n1,Café Zoë €\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.filterwarnings("error")
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    (tmp_path / "file").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "file") == TEXT


def test_a_code_page_is_a_guess_and_says_so(tmp_path):
    (tmp_path / "file").write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(InputWarning, match="line 2: not UTF-8"):
        assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("names", "code_page"),
    [
        ("Piekarnia Żółć;Gdańsk", "cp1250"),
        ("Sklep Świętokrzyski;Dąbrowa Śląska", "iso8859-2"),
        ("Plzeň;České Budějovice", "cp1250"),
        ("Пекарня;Школа Ромашка", "cp1251"),
        ("Пекарня;Гостиница Волга", "koi8-r"),
        ("山田商店;さくらベーカリー", "cp932"),
        ("山田商店;さくらベーカリー", "euc-jp"),
        ("北京烤鸭店;上海超市", "gbk"),
        ("서울 식당;부산 마트", "cp949"),
        *((names, "cp1252") for names in ("Università", "à côté", "Größe m³;Müller", "CAFÉ", "Tromsø;Bodø", "£5")),
    ],
)
def test_a_few_names_among_many_numbers_tell_the_code_page(tmp_path, names, code_page):
    text = "id;name;town\n" + "7;52,1;5,2\n" * 5000 + f"8;{names}\n"
    (tmp_path / "file").write_bytes(text.encode(code_page))
    with pytest.warns(InputWarning, match="not UTF-8"):
        assert read_text(tmp_path / "file").endswith(f"8;{names}\n")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "No such file"),
        (gzip.compress(TEXT.encode()), "not a text file"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
    ],
    ids=["missing", "compressed", "cut"],
)
def test_what_cannot_be_read_says_why(tmp_path, data, message):
    if data:
        (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=f"file: .*{message}"):
        read_text(tmp_path / "file")
