"""The words of planners' headings.

They are English, German, French, Spanish, Italian, Dutch, Portuguese, Polish, Czech and Scandinavian, and the
commonest in some further languages. Each stands for the English word or words before it; those under "" mean nothing.
Plurals, compounds and missing accents need no entry.
"""

WORDS = {
    "": """of the in at is a an and for de del della di da do du des la le el der gps geo geogr geografica geograficzna
        geographic wgs wgs84 dd deg degree grad decimal eur euro gbp usd chf pln main central zentral haupt principal
        our today gross brutto brut required requested planned average avg general generale geral all overall needed""",
    "name": """name nom nombre nome naam nazwa nazev namn navn label title bezeichnung libelle denominazione название
        наименование név nimi adi denumire""",
    "id": "id no nr n num number nummer numero numer cislo code codigo codice cod kod kode ref reference key lp",
    "customer": """customer cust client cliente kunde kund kd klant klient klienta klienci odbiorca odbiorcy kontrahent
        zakaznik odberatel store shop outlet branch account acct farm stop consignee recipient ship_to deliver_to dealer
        retailer station company business firma filiale filiaal markt empfänger debitor magasin boutique raison_sociale
        destinataire societe enseigne point_de_vente tienda razon_social destinatario empresa sucursal negozio
        ragione_sociale punto_vendita winkel afnemer bedrijf loja sklep butik butikk prodejna school restaurant pharmacy
        hospital клиент магазин клієнт ügyfél vevő asiakas müşteri""",
    "place": "place site location loc node standort lieu lugar luogo locatie local miejsce plats sted ubicacion",
    "depot": """depot warehouse dc hub distribution_centre distribution_center lager entrepot almacen deposito bodega
        magazzino magazijn armazem magazyn sklad depa terminal base yard склад raktár varasto depo depozit""",
    "plant": "plant factory factories werk fabrik usine fabrica planta stabilimento fabbrica fabriek fabryka",
    "lat": """lat latitude latitud latitudine breite breitengrad breedte breedtegraad szerokość sirka breddegrad широта
        szélesség leveysaste enlem""",
    "lon": """lon lng long longitude longitud longitudine länge längengrad lengte lengtegraad długość delka lengdegrad
        længdegrad долгота довгота hosszúság pituusaste boylam""",
    "x": "x easting rechtswert ostwert",
    "y": "y northing hochwert nordwert",
    "point": """point coord coordinate coordonnee coordenada koordinate koordinat coordinaat coordinaten współrzędne
        souradnice position posicion posizione pos geolocation geocode geometry geom wkt utm""",
    "quantity": """quantity quantities qty qnty demand amount drop_size size menge bedarf nachfrage quantite qte demande
        cantidad cant demanda quantita qta domanda hoeveelheid vraag quantidade qtd qtde ilość popyt zapotrzebowanie
        množství mängd kvantitet mengde mængde количество кількість mennyiség määrä miktar cantitate""",
    "count": """count number_of no_of nb nbre anzahl anz nombre_de no_de n_de numero_de numero_di aantal antal antall
        liczba pocet available verfügbar disponible""",
    "order": """order ordered auftrag aufträge bestellung bestell commande commandee pedido pedida ordine ordini
        ordinata bestelling besteld encomenda zamówienie zamówienia objednavka ordre""",
    "delivery": """delivery deliveries drop shipment liefer lieferung livraison entrega consegna consegne levering
        dostawa dostawy leverans receiving annahme warenannahme deliver dropoff""",
    "load": "load ladung lade charge chargement carga carico lading ładunek",
    "weight": """weight wt wgt mass gewicht poids peso waga masa vikt vekt vægt hmotnost вес вага súly paino ağirlik
        greutate""",
    "max weight": "payload nutzlast zuladung charge_utile carga_util portata laadvermogen ładowność",
    "weight per unit": "density dichte densite densidad densita dichtheid densidade gęstość",
    "volume": "volume vol cube volumen volym volum objętość objem inhoud",
    "unit": "unit uom me einheit unite unidad unita um eenheid unidade jednostka jm enhet each",
    "product": """product item article sku commodity goods material produkt artikel ware produit producto articulo
        prodotto prodotti articolo produto artigo towar vara grade sorte temperature temp fuel товар termék tuote ürün
        produs""",
    "type": """type kind role category class group typ art kategorie gruppe categorie famille tipo categoria grupo soort
        groep rodzaj model""",
    "total": """total subtotal sub_total grand_total sum summe gesamt zwischensumme ergebnis insgesamt somme sous_total
        suma totale totali totaal subtotaal eindtotaal razem ogółem celkem summa totalt i_alt итого всего összesen
        yhteensä toplam""",
    "capacity": """capacity capacities cap kapazität capacite capacidad capacita capaciteit capacidade pojemność
        kapacitet kapasitet kapacita fassungsvermögen throughput""",
    "max": "max maximum maximal maximale maximo maxima massimo massima maks limit limite höchst longest",
    "max distance": "range reichweite autonomie autonomia zasięg",
    "compartment": "compartment comp cpt kammer fach fächer compartiment compartimento scomparto scomparti komora",
    "tank": "tank cuve citerne tanque cisterna serbatoio zbiornik",
    "step": "step wall_step schritt raster increment",
    "vehicle": """vehicle truck lorry lorries trailer van tanker fleet fahrzeug lkw fuhrpark flotte vehicule camion
        vehiculo flota veicolo veicoli mezzo mezzi flotta voertuig wagen vloot wagenpark veiculo frota pojazd pojazdy
        fordon vozidlo plate registration kennzeichen""",
    "cost": """cost fuel_cost price rate kosten preis cout prix coste costo precio costi prezzo prijs custo preço koszt
        koszty cena kostnad pris""",
    "cost per distance": "variable_cost variable_kosten cout_variable coste_variable costo_variabile",
    "fixed": "fixed fix fixe fijo fisso vaste fixo stały fast daily startup",
    "per": "per pro je par por za",
    "per month": "per_month monthly pro_monat monatlich par_mois mensuel mensual mensile per_maand",
    "per year": "per_year per_annum yearly annual pro_jahr jährlich par_an annuel anual annuo per_jaar",
    "route": "route trip tour round tournee ruta viaje giro percorso rit rota trasa tur rutt",
    "distance": """distance dist mileage entfernung distanz strecke distancier distancia distanza distanze afstand
        odległość odległości avstånd vzdalenost road""",
    "matrix": "matrix matrice matriz macierz table list liste data daten master stamm sheet export",
    "time": """time duration zeit dauer temps duree heure horaire tiempo duracion hora horario tempo tempi durata ora
        orario tijd duur czas godzina godziny tid""",
    "drive": "drive driving travel fahr fahrt trajet conduite percorrenza reis rij przejazdu",
    "speed": "speed geschwindigkeit vitesse velocidad velocita snelheid velocidade prędkość hastighet",
    "service": """service servicio servizio serviço obsługi unload unloading dwell handling entlade entladung ablade
        dechargement descarga scarico lossen los rozładunku rozładunek""",
    "service time": "standzeit stoppzeit",
    "window": "window tw slot fenster creneau fenetre plage ventana franja finestra fascia venster janela okno",
    "open": """open opening öffnet öffnung geöffnet ouverture ouvre ouvert apertura abre abierto aperto abertura
        otwarcie otwarcia öppnar öppet offen""",
    "close": """close closed closing schließt schließung geschlossen fermeture ferme cierre cierra cerrado chiusura
        chiuso sluit sluiting gesloten fecho zamknięcie zamknięcia stänger""",
    "from": """from departure abfahrt start begin earliest after not_before origin source von ab beginn früheste
        frühestens debut depart origine desde inicio origen dalle inizio vanaf origem od från early""",
    "to": """to latest_return return_by back_by rückkehr until till end latest before by deadline finish destination
        dest target bis nach ende ziel späteste spätestens fin arrivee hasta destino alle fine destinazione tot naar
        eind einde ate fim late""",
    "due": "due",
    "ready": "ready release released bereit pret listo pronto gereed",
    "shift": "shift work working duty schicht arbeit poste travail turno jornada dienst zmiana",
    "reload": "reload reloading turnaround nachladen nachlade rechargement recarga ricarica herladen",
    "barred": "barred banned excluded forbidden not_allowed no_access gesperrt interdit prohibido vietato verboden",
    "unserved": "unserved skip skipping penalty left_out outsourcing prize strafe penalite penalizacion penale boete",
    "home": "home heimat",
    "period": "period periode periodo okres",
    "date": """date day datum tag termin jour fecha dia giorno dag dzień weekday wochentag month monat mois mes mese
        maand""",
    "week": "week wk kw cw woche kalenderwoche semaine sem semana settimana tydzień vecka uge uke",
    "stock": """stock inventory bestand lagerbestand existencias inventario scorta scorte giacenza voorraad estoque
        zapas""",
    "initial": "initial first anfang inicial iniziale początkowy",
    "safety": "safety buffer sicherheit mindest securite seguridad sicurezza veiligheid segurança bezpieczeństwa",
    "supply": "supply supplies inflow receipt zugang zulauf approvisionnement suministro fornitura aanvoer",
    "close stock": "endbestand stock_final inventario_final eindvoorraad",
    "holding": "holding storage stockage almacenamiento lagerhaltung opslag",
    "holding cost": "lagerkosten",
    "setup": "setup set_up changeover rüst lancement",
    "production": "production produktion produccion produzione productie produção produkcja",
    "setting": "setting parameter einstellung parametre parametro instelling option config",
    "value": "value wert valeur valor valore waarde wartość värde",
    "status": "status state statut estado stato active aktiv actif activo attivo actief include enabled",
    "measure": "measure",
    "address": """address addr street adresse anschrift straße str rue direccion calle indirizzo via adres straat morada
        endereço rua ulica adress adresa адрес адреса cím osoite""",
    "town": """town city village ort stadt ville commune ciudad poblacion localidad municipio citta comune localita
        plaats stad cidade miasto miejscowość mesto""",
    "detail": """detail post postal postcode zip plz postleitzahl cp phone tel telephone telefon telefono telefoon
        mobile fax mail email contact kontakt ansprechpartner note comment remark instruction description bemerkung
        hinweis notiz remarque commentaire observacion observaciones opmerking uwagi region zone area district county
        country land pays pais gebiet row index seq sequence invoice rechnung vat rep driver fahrer created updated
        house hausnummer floor year revenue sales umsatz help readme currency währung devise moneda unnamed co2
        emission consumption verbrauch""",
    "priority": """priority priorität priorite prioridad prio urgent skill access restriction pickup return collection
        optional mandatory compulsory pflicht obligatoire obligatorio""",
    "yes": "yes true ja oui si sim tak ano wahr vrai",
    "unlimited": """unlimited no_limit infinite inf any as_needed unbegrenzt beliebig illimite ilimitado illimitato
        onbeperkt""",
    "length": "length",
    "fixed cost": "rent miete loyer",
    "line": "line zeile ligne linea riga regel",
}

WEEKDAYS = (
    "monday mon mo montag lundi lun lunes lunedi maandag ma segunda seg poniedziałek pon pn måndag mandag pondeli",
    "tuesday tue tues tu dienstag di mardi mar martes martedi dinsdag terça ter wtorek wt tisdag tirsdag utery",
    "wednesday wed weds we mittwoch mi mercredi mer miercoles mie mercoledi woensdag wo quarta qua środa śr onsdag",
    """thursday thu thur thurs th donnerstag do jeudi jeu jueves jue giovedi gio donderdag quinta qui czwartek czw
        torsdag""",
    "friday fri fr freitag vendredi ven viernes vie venerdi vrijdag vr sexta sex piątek pt fredag patek",
    "saturday sat sa samstag sonnabend samedi sam sabado sab sabato zaterdag za sobota sob lördag lørdag",
    "sunday sun su sonntag so dimanche dim domingo dom domenica zondag zo niedziela nd söndag søndag nedele",
)
MONTHS = (
    "january jan januar janvier janv enero ene gennaio gen januari janeiro styczeń",
    "february feb februar fevrier fevr fev febrero febbraio februari fevereiro luty",
    "march mar märz mär mrz mars marzo maart mrt março marzec",
    "april apr avril avr abril abr aprile kwiecień",
    "may mai mayo maggio mag mei maio maj",
    "june jun juni juin junio giugno giu junho czerwiec",
    "july jul juli juillet juil julio luglio lug julho lipiec",
    "august aug aout agosto ago augustus augusti sierpień",
    "september sep sept septembre septiembre settembre set setembro wrzesień",
    "october oct oktober okt octobre octubre ottobre ott outubro out październik",
    "november nov novembre noviembre novembro listopad",
    "december dec dezember dez decembre diciembre dic dicembre dezembro grudzień",
)
