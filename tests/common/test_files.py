import pytest

from routebound.common.files import decode


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Kunde;Längengrad;Menge (m³)\nBäckerei Müller;8°;3 €", "cp1252"),
        ("L\u2019Œuf d\u2019or, sœur Hélène \u2013 Crèmerie, ¿Qué tal? Peña", "cp1252"),
        ("Nazwa;Szerokość;Długość\nGdańsk", "cp1250"),
        ("Kunde;Längengrad\nBäckerei Müller, Köln", "cp850"),
        ("Kunde;Längengrad\nBäckerei Müller, Köln", "mac_roman"),
        ("Client;Quantité\nDépôt", "mac_roman"),
    ],
)
def test_a_latin_code_page_is_told_by_its_words(text, page):
    assert decode(text.encode(page)).content == text


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file():
    found = decode("Café Süd\n".encode() + "Køge".encode("cp1252"))
    assert found.content == "Café Süd\nKøge"
    assert "a few characters" in found.notes[0]
