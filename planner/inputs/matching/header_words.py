"""A header by its words: in English, without a nested key's parents or idle qualifiers, and in another order."""

import re
from collections.abc import Iterator
from functools import lru_cache

from planner.inputs.values.text import plain_words

# Spanish, Portuguese, French and German, without accents. Words for periods are in values/periods.py.
_GLOSSARY = {
    "id": "clave identificador identifiant kennung codigo cod folio referencia chave kennzeichen",
    "number": "numero nummer",
    "name": "nombre nome nom bezeichnung",
    "latitude": "latitud breitengrad",
    "longitude": "longitud langengrad laengengrad",
    "coordinates": "coordenadas coordonnees koordinaten",
    "location": "ubicacion localizacion localizacao localisation posicion posicao standort",
    "address": "direccion domicilio endereco adresse anschrift",
    "description": "descripcion descricao beschreibung",
    "point": "punto ponto punkt",
    "panel": "panneau painel tafel valla espectacular soporte support cara",
    "screen": "pantalla tela ecran bildschirm",
    "site": "sitio emplazamiento emplacement stelle stellen",
    "size": "tamano tamanho medida medidas dimensiones dimensao dimensoes taille grosse groesse masse abmessungen",
    "area": "superficie flache flaeche",
    "width": "ancho anchura largura largeur breite",
    "height": "alto altura hauteur hohe hoehe",
    "type": "tipo typ art",
    "format": "formato",
    "media": "medio medios midia medien werbetrager",
    "facing": "vista orientacion orientacao ausrichtung blickrichtung himmelsrichtung",
    "probability": "probabilidad probabilidade probabilite wahrscheinlichkeit",
    "radius": "raio rayon",
    "price": "precio precios preco prix preis prezzo prijs valor",
    "rate": "tarifa tarifas tarif tariff renta alquiler aluguel loyer miete",
    "cost": "costo costos coste costes custo custos cout couts frais kosten inversion investimento",
    "net": "neto neta netto nette liquido liquida",
    "gross": "bruto bruta brut brute brutto",
    "list": "lista listen publicada publicado publica publico public tabela catalogue catalogo",
    "negotiated": "negociada negociado negocie negociee verhandelt verhandelter angebots oferta remise",
    "total": "gesamt totale totales",
    "campaign": "campana campanha campagne kampagne kampagnen",
    "tax": "iva tva mwst ust vat gst impuesto impuestos imposto impostos taxes ht ttc",
    "currency": "moneda moeda devise wahrung waehrung",
    "period": "periodo periode periodicidad periodicidade zeitraum",
    "cycle": "ciclo zyklus",
    "cycles": "ciclos zyklen",
    "periods": "periodos periodes perioden",
    "production": "produccion producao produktion produktions impresion impressao druck fabrication",
    "installation": "instalacion instalacao montaje montagem montage pose colocacion fijacion",
    "package": "paquete pacote paket circuito",
    "vendor": "proveedor fornecedor exibidora fournisseur afficheur regie anbieter vermarkter",
    "available": "disponible disponibilidad disponivel disponibilidade disponibilite verfugbar verfugbarkeit "
    "verfuegbar verfuegbarkeit frei libre livre",
    "sold": "vendido ocupado reservado vendu occupe belegt gebucht",
    "status": "estado estatus situacao statut etat belegung ocupacion ocupacao",
    "from": "desde partir depuis ab von",
    "to": "hasta ate jusqu bis",
    "impressions": "impresiones impressoes impactos contactos contacts kontakte",
    "reach": "alcance cobertura couverture reichweite",
    "frequency": "frecuencia frequencia frequence repetition frequenz",
    "user": "usuario utilizador utilisateur nutzer benutzer",
    "person": "persona pessoa personne",
    "device": "dispositivo appareil gerat gerate geraete",
    "vehicle": "vehiculo veiculo vehicule fahrzeug",
    "trip": "viaje viagem trajet fahrt",
    "date": "fecha data datum",
    "time": "hora horario heure zeit uhrzeit",
    "timestamp": "horodatage zeitstempel",
    "start": "inicio inicial debut beginn anfang",
    "end": "fin fim ende",
    "origin": "origen origem origine",
    "destination": "destino ziel",
    "arrival": "llegada chegada arrivee ankunft ankunfts",
    "departure": "salida saida partida abfahrt abfahrts",
    "duration": "duracion duracao duree dauer",
    "category": "categoria categorie kategorie",
    "interests": "intereses interesses interets interessen",
    "weight": "peso poids gewicht ponderacion ponderation",
    "count": "cantidad quantidade conteo anzahl",
    "product": "producto produto produit produkt",
    "brand": "marca marque marke",
    "budget": "presupuesto orcamento",
    "audience": "audiencia cible",
    "demand": "demanda demande objetivo objectif",
}
_ENGLISH = {word: english for english, words in _GLOSSARY.items() for word in words.split()}
_JOINING = re.compile(
    "of|the|in|for|at|and|de|del|la|el|le|les|du|des|do|da|der|die|das|en|em|au|et|por|par|pro|je|[yel]|und"
)
# These say what a column is of, where every column is of that.
_IDLE = re.compile(
    "observation|observed|point|ping|record|reading|event|signal|fix|gps|geo|value|decimal|degrees|dd|wgs|84|4326|epsg"
    "|unit|panel|face|frame|board|billboard|screen|display|sign|site|structure|asset|ad|physical|actual|overall|hashed"
    "|anonymous|anonymi[sz]ed|unique|required|optional"
)
# These make a position or a time that of something else.
_ELSEWHERE = re.compile(
    "home|work|common|evening|daytime|end|stop|drop|dropoff|dest|destination|to|arrival|poi|store|nearest|city|min|max"
    "|updated?|modified|ingest(ed)?|received|previous|prev|next|error|accuracy|delta|offset"
)
_TELLING = re.compile("lat|latitude|lon|lng|long|longitude|timestamp|datetime")
_MOST_WORDS = 8


@lru_cache(maxsize=4096)
def squashed(header: str) -> str:
    """`Latitude (°N)` as `latitude`, and `Unit #` as `unitno`."""
    numbered = header if header.startswith("#") else header.replace("#", "no")
    return plain_words(without_note(numbered[:120])).replace(" ", "")


def english(header: str) -> list[str]:
    """`Tarifa neta de la cara` as rate, net, panel."""
    words = plain_words(re.sub(r"(?i)#|\bn[°º]", " number ", header)).split()
    return [_ENGLISH.get(word, word) for word in words if not _JOINING.fullmatch(word)]


def is_idle(word: str) -> bool:
    return bool(_IDLE.fullmatch(word))


def without_note(header: str) -> str:
    return re.sub(r"(?<=.)[(\[].*[)\]]", " ", header)


def readings(header: str) -> Iterator[str]:
    """What the header may stand for, each run together as the fields' patterns are, and the closest first."""
    keys = re.split(r"(?<=\w)\.(?=[^\W\d])", without_note(header))
    whole = english(" ".join(keys))
    if len(whole) > _MOST_WORDS:
        return
    for parents in range(len(keys)):
        if any(map(_ELSEWHERE.fullmatch, english(" ".join(keys[:parents])))):
            break
        words = english(" ".join(keys[parents:]))
        for kept in (words, [word for word in words if not is_idle(word)]):
            yield from ("".join(kept[turn:] + kept[:turn]) for turn in range(len(kept)))
            yield "".join(reversed(kept))
    if not any(map(_ELSEWHERE.fullmatch, whole)):
        yield from filter(_TELLING.fullmatch, whole)
