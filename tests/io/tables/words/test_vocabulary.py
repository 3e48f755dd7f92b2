from routebound.io.tables.words.spelling import dictionary
from routebound.io.tables.words.units import UNITS
from routebound.io.tables.words.vocabulary import MONTHS, WEEKDAYS, WORDS


def test_no_word_has_two_meanings():
    for table in (WORDS.items(), enumerate(WEEKDAYS), enumerate(MONTHS)):
        entries = list(table)
        assert dictionary(entries) == dictionary(reversed(entries))


def test_no_word_is_a_unit_too():
    assert dictionary(WORDS.items()).keys() & UNITS.keys() == set()
