import pandas as pd
import pytest

import routebound as rb
from routebound.instances.examples import example
from tests.support import EXAMPLES

CAPACITY = {"frozen": 12, "dry": 6000}
CLEAN = "name,x,y,frozen,dry\ndepot,0,0,,\n007,1.5,2,3,1200\nCafé Süd,-4,5.25,,7\n"
AS_SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200").encode(),
    "thousands": CLEAN.replace("1200", '"1,200"').encode(),
    "thin space": CLEAN.replace("1200", "1\u202f200.0").encode(),
    "case and spaces": CLEAN.replace("name,x,y,frozen,dry", " Name ,X,Y, FROZEN ,Dry (kg)")
    .replace(",", " , ")
    .encode(),
    "title and gaps": ("Orders, week 12\n\n" + CLEAN.replace("\n", "\n,,,,\n\n")).encode(),
    "extra columns": "".join(f"{at},{line},remark\r\n" for at, line in enumerate(CLEAN.splitlines())).encode(),
    "totals": (CLEAN + "Total,,,3,1207\n").encode(),
    "declared separator": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
}


def read_csv(tmp_path, content, **options):
    (path := tmp_path / "orders.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return rb.read(path, **{"capacity": CAPACITY} | options)


def test_one_csv_is_enough(tmp_path):
    instance = read_csv(tmp_path, CLEAN)
    assert (instance.customers, instance.products, instance.notes) == (("007", "Café Süd"), ("frozen", "dry"), ())
    assert instance.demands.tolist() == [[3, 1200], [0, 7]]
    assert instance.coordinates.tolist() == [[0, 0], [1.5, 2], [-4, 5.25]]
    assert read_csv(tmp_path, CLEAN.replace("depot", "DEPOT")).depot == "DEPOT"
    assert read_csv(tmp_path, CLEAN.replace("depot", "Mill"), depot="mill").customers == instance.customers
    assert read_csv(tmp_path, CLEAN.replace("x,y", "lat,lon")).geographic


@pytest.mark.parametrize("saving", AS_SAVED)
def test_files_as_people_save_them_read_like_clean_ones(tmp_path, saving):
    assert read_csv(tmp_path, AS_SAVED[saving]) == read_csv(tmp_path, CLEAN)


def test_what_is_guessed_or_left_out_is_said(tmp_path):
    assert "cp1252" in read_csv(tmp_path, AS_SAVED["code page"]).notes[0]
    assert read_csv(tmp_path, AS_SAVED["totals"]).notes == ("Left out as a row of totals: row 5.",)
    assert read_csv(tmp_path, CLEAN + "Total,8,8,1,1\n").customers[-1] == "Total"
    russian = CLEAN.replace("Café Süd", "Магазин на улице Ленина").encode("cp1251")
    assert read_csv(tmp_path, russian).customers[1] == read_csv(tmp_path, russian, encoding="cp1251").customers[1]


def test_an_ambiguous_number_is_refused_until_the_user_says(tmp_path):
    text = "name;x;y;frozen;dry\ndepot;0;0;;\na;1;2;3;1.200\n"
    with pytest.raises(rb.InputError, match=r"row 3, column E \(dry\): '1.200' could be 1.2 or 1200"):
        read_csv(tmp_path, text)
    assert [read_csv(tmp_path, text, decimal=mark).demands[0, 1] for mark in ("point", "comma")] == [1.2, 1200]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "many", r"orders.csv: row 3, column E \(dry\): 'many' is not a number"),
        ("1200", "-1", r"row 3, column E \(dry\): must not be negative"),
        ("1.5", "", r"row 3, column B \(x\): a number is missing"),
        ("1200", "1,200", "row 3: has more cells than the header"),
        ("Café Süd", "007", "row 4, column A .*already the name in row 3"),
        ("depot", "mill", "no row is called 'depot'"),
        ("depot,0,0,,", "depot,0,0,4,", "row 2, column D .*the depot cannot have an order"),
        ("frozen", "cold", "row 1: there is no column 'frozen'"),
    ],
)
def test_a_wrong_cell_is_named(tmp_path, old, new, message):
    with pytest.raises(rb.InputError, match=message):
        read_csv(tmp_path, CLEAN.replace(old, new))


def test_data_frames_read_like_files():
    frames = {path.stem: pd.read_csv(path) for path in (EXAMPLES / "grocer").glob("*.csv")}
    frames["customers"] = frames["customers"].set_index("name")
    assert rb.from_tables(**frames, name="grocer") == example("mcvrp")


def test_a_frame_may_have_two_levels_of_headings():
    columns = pd.MultiIndex.from_tuples([("point", "x"), ("point", "y"), ("order", "frozen"), ("order", "dry")])
    frame = pd.DataFrame([[0, 0, None, None], [1, 2, 3, 4]], index=["depot", "a"], columns=columns)
    assert rb.from_tables(customers=frame, capacity=CAPACITY).demands.tolist() == [[3, 4]]
