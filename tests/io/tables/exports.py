"""One small delivery day, written down as planners in several countries keep it.

Every export describes the same depot and four shops. A text is a CSV file, and a dictionary is a workbook.
"""

from dataclasses import dataclass, field
from datetime import date

DEPOT = (50.11, 8.68)
POINTS = [(50.0, 8.27), (49.87, 8.65), (50.58, 8.68), (49.98, 9.15)]
NAMES = ["Mainz", "Darmstadt", "Gießen", "Hanau"]
ONE = [[12], [3], [7], [10]]
TWO = [[2, 10], [3, 0], [0, 7], [4, 6]]
ROADS = [[0, 41, 33, 66, 22], [41, 0, 38, 88, 62], [33, 38, 0, 95, 44], [66, 88, 95, 0, 61], [22, 62, 44, 61, 0]]


@dataclass
class Export:
    content: str | dict
    capacity: float | dict | None = 20
    demands: list = field(default_factory=lambda: ONE)
    names: list = field(default_factory=lambda: NAMES)
    options: dict = field(default_factory=dict)
    roads: bool = False


SHOPS = [["Name", "Lat", "Lon", "Demand"], ["Depot", *DEPOT, None]]
SHOPS += [[name, *point, *order] for name, point, order in zip(NAMES, POINTS, ONE, strict=True)]
PLACES = ["Depot", *NAMES]
COLD = {"frozen": 8, "dry": 20}

EXPORTS = {
    "british-crm": Export("""\
Account No.,Account Name,Address Line 1,Post Code,GPS Latitude,GPS Longitude,No. of Pallets,Tel
,Depot,1 Dock Rd,F1 1AA,50.11,8.68,,
A001,Mainz,2 High St,M1 2BB,50.00,8.27,12,01632 960001
A002,Darmstadt,3 Low St,D1 3CC,49.87,8.65,3,01632 960002
A003,Gießen,4 Mill Ln,G1 4DD,50.58,8.68,7,01632 960003
A004,Hanau,5 Kiln Way,H1 5EE,49.98,9.15,10,01632 960004
"""),
    "german-erp": Export("""\
Tourenplanung KW 12;;;;;
Stand: 17.03.2025;;;;;

Kd.-Nr.;Kundenname;PLZ;Breitengrad;Längengrad;Menge (Pal.)
0;Zentrallager;60311;50,11;8,68;
10017;Mainz;55116;50,00;8,27;12
10018;Darmstadt;64283;49,87;8,65;3
10019;Gießen;35390;50,58;8,68;7
10020;Hanau;63450;49,98;9,15;10
;Gesamtsumme;;;;32
"""),
    "french": Export("""\
Code client;Raison sociale;Ville;Latitude;Longitude;Qté commandée
D;Entrepôt;Francfort;50,11;8,68;0
C1;Mainz;Mayence;50;8,27;12
C2;Darmstadt;Darmstadt;49,87;8,65;3
C3;Gießen;Giessen;50,58;8,68;7
C4;Hanau;Hanau;49,98;9,15;10
Total général;;;;;32
"""),
    "spanish": Export("""\
Nombre del cliente;Dirección;Latitud;Longitud;Nº de cajas;Observaciones
Almacén;Calle 1;50,11;8,68;-;
Mainz;Calle 2;50,00;8,27;12;llamar antes
Darmstadt;Calle 3;49,87;8,65;3;
Gießen;Calle 4;50,58;8,68;7;
Hanau;Calle 5;49,98;9,15;10;
"""),
    "italian": Export("""\
Ragione sociale;Tipo;Latitudine;Longitudine;Quantità
Rossi Logistica;Deposito;50,11;8,68;
Mainz;Cliente;50,00;8,27;12
Darmstadt;Cliente;49,87;8,65;3
Gießen;Cliente;50,58;8,68;7
Hanau;Cliente;49,98;9,15;10
"""),
    "dutch": Export("""\
Klantnaam;Breedtegraad;Lengtegraad;Aantal rolcontainers
Magazijn;50,11;8,68;
Mainz;50,00;8,27;12
Darmstadt;49,87;8,65;3
Gießen;50,58;8,68;7
Hanau;49,98;9,15;10
Totaal;;;32
"""),
    "polish": Export("""\
Lp.;Nazwa klienta;Szerokość geogr.;Długość geogr.;Ilość palet
1;Magazyn;50,11;8,68;
2;Mainz;50,00;8,27;12
3;Darmstadt;49,87;8,65;3
4;Gießen;50,58;8,68;7
5;Hanau;49,98;9,15;10
;Razem;;;32
"""),
    "portuguese": Export("""\
Cliente;Morada;Coordenadas;Quantidade
Armazém;Rua A;50.11, 8.68;
Mainz;Rua B;50.00, 8.27;12
Darmstadt;Rua C;49.87, 8.65;3
Gießen;Rua D;50.58, 8.68;7
Hanau;Rua E;49.98, 9.15;10
"""),
    "swedish": Export("""\
Kundnamn\tLatitud\tLongitud\tAntal pallar
Lager\t50,11\t8,68\t
Mainz\t50,00\t8,27\t12
Darmstadt\t49,87\t8,65\t3
Gießen\t50,58\t8,68\t7
Hanau\t49,98\t9,15\t10
"""),
    "database-dump": Export("""\
stop_id,stopName,is_depot,geo_lat,geo_lng,order_qty,created_at
1,Frankfurt,TRUE,50.11,8.68,NULL,2025-03-01 08:00:00
2,Mainz,FALSE,50.0,8.27,12,2025-03-02 09:10:00
3,Darmstadt,FALSE,49.87,8.65,3,2025-03-02 09:15:00
4,Gießen,FALSE,50.58,8.68,7,2025-03-03 10:00:00
5,Hanau,FALSE,49.98,9.15,10,2025-03-04 11:00:00
"""),
    "pandas-index": Export("""\
,store,latitude,longitude,units
0,DC,50.11,8.68,0
1,Mainz,50.0,8.27,12
2,Darmstadt,49.87,8.65,3
3,Gießen,50.58,8.68,7
4,Hanau,49.98,9.15,10
"""),
    "gis-points": Export("""\
WKT,Site,Cases
POINT (8.68 50.11),Main warehouse,
POINT (8.27 50.0),Mainz,12
POINT (8.65 49.87),Darmstadt,3
POINT (8.68 50.58),Gießen,7
POINT (9.15 49.98),Hanau,10
"""),
    "degrees-and-minutes": Export("""\
Outlet;Lat;Long;Drop size
Depot;50°06'36"N;8°40'48"E;
Mainz;50°00'00"N;8°16'12"E;12
Darmstadt;N 49° 52.2';E 8° 39';3
Gießen;50.58° N;8.68° E;7
Hanau;49,98 N;9,15 E;10
"""),
    "no-depot": Export(
        "Ship-to name,Ship-to lat,Ship-to lon,Order quantity\n"
        "Mainz,50,8.27,12\nDarmstadt,49.87,8.65,3\nGießen,50.58,8.68,7\nHanau,49.98,9.15,10\n",
        options={"depot": "50.11,8.68"},
    ),
    "own-words": Export(
        "Zork,Nord,Ost,Blip,Blop\nDepot,50.11,8.68,,\n"
        "Mainz,50,8.27,12,1\nDarmstadt,49.87,8.65,3,2\nGießen,50.58,8.68,7,2\nHanau,49.98,9.15,10,9\n",
        options={"columns": {"name": "Zork", "lat": "Nord", "lon": "Ost", "demand": "Blip"}},
    ),
    "order-lines": Export(
        """\
Order no,Line,Customer,Lat,Lon,Product group,Qty,Unit price
,,Depot,50.11,8.68,,,
SO-1,1,Mainz,50,8.27,Frozen,2,4.5
SO-1,2,Mainz,50,8.27,Dry,4,2.1
SO-2,1,Darmstadt,49.87,8.65,Frozen,3,4.5
SO-3,1,Gießen,50.58,8.68,Dry,7,2.1
SO-4,1,Hanau,49.98,9.15,Frozen,4,4.5
SO-4,2,Hanau,49.98,9.15,Dry,6,2.1
SO-5,1,Mainz,50,8.27,Dry,6,2.1
""",
        COLD,
        TWO,
    ),
    "repeated-orders": Export("""\
Auftrag;Kunde;Breite;Länge;Paletten
;Depot;50,11;8,68;
4711;Mainz;50;8,27;5
4712;Darmstadt;49,87;8,65;3
4713;Gießen;50,58;8,68;7
4714;MAINZ;50;8,27;7
4715;Hanau;49,98;9,15;10
"""),
    "pivot-with-subtotals": Export(
        """\
Customer,Lat,Lon,Product,Sum of Quantity
Depot,50.11,8.68,,
Mainz,50,8.27,frozen,2
,,,dry,10
Mainz Total,,,,12
Darmstadt,49.87,8.65,frozen,3
Darmstadt Total,,,,3
Gießen,50.58,8.68,dry,7
Gießen Total,,,,7
Hanau,49.98,9.15,frozen,4
,,,dry,6
Hanau Total,,,,10
Grand Total,,,,32
""",
        COLD,
        TWO,
    ),
    "printed-report": Export("""\
ACME Foods Ltd - Delivery list,,,
Customer,Lat,Lon,Qty
Depot,50.11,8.68,
Region West,,,
Mainz,50,8.27,12
Darmstadt,49.87,8.65,3
Subtotal West,,,15
Page 1 of 2,,,
Customer,Lat,Lon,Qty
Region East,,,
Gießen,50.58,8.68,7
Hanau,49.98,9.15,10
Subtotal East,,,17
,,,32
Printed 17/03/2025 by jsmith,,,
"""),
    "two-row-header": Export(
        """\
Customer,Position,,Order (pallets),
,Lat,Lon,Frozen,Dry
Depot,50.11,8.68,,
Mainz,50,8.27,2,10
Darmstadt,49.87,8.65,3,-
Gießen,50.58,8.68,n/a,7
Hanau,49.98,9.15,4,6
""",
        COLD,
        TWO,
    ),
    "products-in-longer-headings": Export(
        """\
Shop,Lat,Lon,Frozen pallets,Qty dry,Total
Depot,50.11,8.68,,,
Mainz,50,8.27,2,10,12
Darmstadt,49.87,8.65,3,0,3
Gießen,50.58,8.68,0,7,7
Hanau,49.98,9.15,4,6,10
""",
        COLD,
        TWO,
    ),
    "units-row": Export(
        {
            "Orders": [
                ["Customer", "Latitude", "Longitude", "Weight"],
                [None, "deg", "deg", "t"],
                *([name, lat, lon, order and order / 1000] for name, lat, lon, order in SHOPS[1:]),
            ],
            "Truck": [["Setting", "Value"], ["Payload (kg)", 20]],
        },
        None,
    ),
    "units-in-cells": Export(
        "Farm,Lat,Lon,Volume\nDepot,50.11,8.68,\n"
        "Mainz,50,8.27,12 m3\nDarmstadt,49.87,8.65,3000 l\nGießen,50.58,8.68,70 hl\nHanau,49.98,9.15,10 m³\n",
        "20 m3",
    ),
    "unit-column": Export(
        "Kunde;Lat;Lon;Menge;Einheit\nLager;50,11;8,68;;\n"
        "Mainz;50;8,27;12;t\nDarmstadt;49,87;8,65;3000;kg\nGießen;50,58;8,68;7;t\nHanau;49,98;9,15;10000;KG\n",
        "20 t",
    ),
    "german-workbook": Export(
        {
            "Hinweise": [["Bitte nichts ändern"]],
            "Kunden": [["Kunde", "Breite", "Länge", "Bedarf"], *SHOPS[2:]],
            "Lager": [["Name", "Breite", "Länge"], ["Frankfurt", *DEPOT]],
            "Fahrzeug": [["Parameter", "Wert"], ["Kapazität", 20]],
        },
        None,
    ),
    "master-and-orders": Export(
        {
            "Customer master": [
                ["Customer ID", "Customer name", "Lat", "Lon"],
                [1, "Depot", *DEPOT],
                *([100 + at, name, *POINTS[at]] for at, name in enumerate(NAMES)),
            ],
            "Orders": [
                ["Order date", "Customer ID", "Quantity"],
                *([date(2025, 3, 17), 100 + at, size] for at, size in [(0, 5), (1, 3), (2, 7), (3, 10), (0, 7)]),
            ],
        }
    ),
    "any-sheet-name": Export({"Export 17.03.": [[], [None, "Deliveries"], *([None, *row] for row in SHOPS)]}),
    "matrix-in-metres": Export(
        {
            "Stops": SHOPS,
            "Distance matrix (m)": [
                ["From \\ To", *PLACES],
                *([name, *(1000 * km for km in row)] for name, row in zip(PLACES, ROADS, strict=True)),
            ],
            "Settings": [["Setting", "Value"], ["Cost per km", 1]],
        },
        roads=True,
    ),
    "standing-triangle": Export(
        {
            "Customers": [[row[0], row[3]] for row in SHOPS],
            "Km": [
                [None, *PLACES, "Fulda"],
                *([name, *ROADS[at][:at], "-"] for at, name in enumerate(PLACES)),
                ["Fulda", 104, 140, 130, 90, 85, "-"],
            ],
        },
        roads=True,
    ),
    "bare-matrix": Export({"Customers": SHOPS, "Distances": ROADS}, roads=True),
    "pairs": Export(
        {
            "Clients": SHOPS,
            "Distancier": [
                ["Origine", "Destination", "Distance (km)"],
                *([PLACES[a], PLACES[b], ROADS[a][b]] for a in range(5) for b in range(a)),
            ],
        },
        roads=True,
    ),
    "numbers-as-names": Export(
        "CUST NO.,LAT,LONG,DEMAND\n0,50.11,8.68,0\n1,50,8.27,12\n2,49.87,8.65,3\n3,50.58,8.68,7\n4,49.98,9.15,10\n",
        names=["1", "2", "3", "4"],
    ),
}
