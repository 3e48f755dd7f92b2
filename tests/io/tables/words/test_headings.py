import pytest

from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.roles import ROLES


@pytest.mark.parametrize(
    ("role", "labels"),
    [
        ("name", "Customer ID|Store name|KUNDENNAME|Kd.-Nr.|Nom du client|Razón social|klantnummer|shopName|Account #"),
        ("lat", "GPS Lat|Lat.|latitude_deg|Geogr. Breite|Breitengrad (WGS84)|Szerokosc|dest_lat|CustomerLatitude"),
        ("lon", "Long.|GPS_LNG|Laengengrad|Längengrad|Longitud|lengtegraad"),
        ("x", "x_coord|XCOORD.|Easting|X-Koordinate|pos x|x (km)"),
        ("quantity", "Pallets|No. of pallets|Bestellmenge|Qté|Tonnes|Weight (kg)|Anzahl Paletten|order_qty|Litres"),
        ("opens", "Opens|Open from|Earliest|TW start|Zeitfenster von|time_window_start|Ouverture|Opening time"),
        ("closes", "Closes|Open until|Latest|TW end|Zeitfenster bis|Due date|Deliver by|Cierre"),
        ("cost per km", "Cost per mile|Kosten pro km|€/km|Cost (€/km)|Rate per km|Coût par km"),
        ("max time", "Max hours|max_duration|Maximum shift (h)|Max. Arbeitszeit"),
    ],
)
def test_a_role_is_found_from_a_headings_words(role, labels):
    assert [label for label in labels.split("|") if heading(label).rank(ROLES[role]) is None] == []


@pytest.mark.parametrize(
    ("role", "label"),
    [
        ("name", "Contact name"),
        ("name", "Product name"),
        ("name", "Order no"),
        ("quantity", "Unit price"),
        ("lat", "late"),
    ],
)
def test_a_heading_about_something_else_does_not_suit(role, label):
    assert heading(label).rank(ROLES[role]) is None


@pytest.mark.parametrize(
    ("label", "unit"),
    [("distance_km", "km"), ("Volume [m³]", "m3"), ("Gewicht in t", "t"), ("speed km/h", "km/h"), ("min stock", None)],
)
def test_a_heading_tells_its_unit(label, unit):
    assert getattr(heading(label).unit, "name", None) == unit
