"""What the heading of a column says: its role, its unit, and the kind of load or the end of a
shipment that it is about."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from problems.measures import CUBIC_METRES, KILOGRAMS, unit_named

# How far a heading settles its column's role. A LIKELY one needs values that fit as well.
GIVEN, NAMED, SURE, LIKELY = range(4)
LOAD_ROLES = ("demand", "pickup", "capacity")
AXES = ("x", "y", "z", "lat", "lon")


class Meaning(NamedTuple):
    """`load` is the kind of load, such as `weight`, where the heading names one."""

    role: str
    doubt: int
    load: str = ""


class Vocabulary:
    """For each role, its other SURE spellings, and after a bar the LIKELY ones."""

    def __init__(self, **spellings: str) -> None:
        self.roles = tuple(spellings)
        self.meanings: dict[str, Meaning] = {}
        for role, words in spellings.items():
            for doubt, group in enumerate(words.split("|"), SURE):
                self.meanings |= dict.fromkeys(group.split(), Meaning(role, doubt))
        self.meanings |= {role.replace("_", ""): Meaning(role, NAMED) for role in spellings}


def _joined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


_WINDOW = "tw timewindow window slot timeslot zeitfenster"
_CAPACITY = "vehiclecapacity kapazitat capacite capacidad capacita capaciteit capacidade"
_SKILLS = "skill requiredskills requiredskill skillsrequired skillsneeded"
_DATES = {
    "date": "| day startdate datestart fromdate datefrom deliverydate deliveryday servicedate "
    "visitdate appointmentdate routedate shiftdate datum lieferdatum liefertag jour fecha",
    "date_end": "| enddate todate dateto",
}
STOPS = Vocabulary(
    x="xcoord xcoordinate coordx easting",
    y="ycoord ycoordinate coordy northing",
    z="zcoord zcoordinate coordz",
    lat="latitude latitud latitudine breitengrad breedtegraad",
    lon="lng long longitude longitud longitudine langengrad lengtegraad",
    coordinates="| coords coord coordinate latlon latlng latlong latitudelongitude lonlat lnglat "
    "longlat longitudelatitude gps gpscoordinates geolocation geo geometry geom wkt position "
    "point koordinaten coordonnees coordenadas xy",
    id="nodeid stopid customerid",
    name="stopname customername",
    kind="| type nodetype stoptype locationtype pointtype sitetype tasktype jobtype ordertype "
    "visittype servicetype role category action operation activity task typ art tipo",
    depot="isdepot | iswarehouse ishub depotflag",
    cluster="",
    demand="demands",
    pickup="",
    capacity=_CAPACITY,
    vehicles="| numvehicles nvehicles numberofvehicles vehiclecount fleetsize trucks vans",
    window="timewindow timewindows deliverywindow servicewindow deliverytimewindow zeitfenster "
    "| tw windows hours openinghours openhours businesshours openingtimes time times slot timeslot "
    "when appointment availability offnungszeiten lieferzeit lieferfenster horaires creneau "
    "horario orario tijdvenster",
    window_start=f"{_joined(_WINDOW, 'start early from open begin min earliest von')} readytime "
    "earliest earliesttime earliestarrival earlieststart starttw | ready open opens opening "
    "opentime openingtime opensat openfrom start starttime timestart from fromtime timefrom after "
    "notbefore availablefrom early von ab fruhestens desde",
    window_end=f"{_joined(_WINDOW, 'end late to close until max latest bis')} duetime latest "
    "latesttime latestarrival lateststart endtw | due duedate dueby deadline by close closes "
    "closing closetime closingtime closesat openuntil opento end endtime timeend to totime timeto "
    "until before notafter availableto availableuntil late cutoff bis spatestens hasta",
    service="| serviceduration duration stoptime stopduration dwell dwelltime unloadtime "
    "unloadingtime unloading handlingtime timeonsite timeatstop visittime visitduration "
    "servicezeit standzeit dauer duree",
    skills=f"{_SKILLS} | requires",
    prize="| droppenalty skippenalty",
    optional="",
    required="| mandatory",
    shipment="| shipmentid shipmentno pair pairid request requestid",
    max_ride="maxridetime maximumridetime longestride ridelimit",
    **_DATES,
)
# `service` may as well hold "express", `optional` a remark, and `window` a pane.
STOPS.meanings |= {
    role: Meaning(role, LIKELY)
    for role in ("coordinates", "vehicles", "window", "service", "prize", "optional", "required")
} | {"servicetime": Meaning("service", NAMED), "shipment": Meaning("shipment", LIKELY)}
del STOPS.meanings["pickup"]

FLEET = Vocabulary(
    id="vehicleid | name vehicle vehiclename type vehicletype van truck driver plate fahrzeug",
    count="vehicles numvehicles numberofvehicles vehiclecount anzahl | number quantity qty "
    "available n",
    capacity=_CAPACITY,
    start="startdepot startlocation startplace startsat startid | depot depotid home base from "
    "origin",
    end="enddepot endlocation endplace endsat endid | finish to return returnto destination",
    shift="workinghours schicht arbeitszeit timewindow | hours window availability",
    shift_start="shiftfrom starttime twstart timewindowstart earliest earlieststart availablefrom "
    "workstart schichtbeginn",
    shift_end="shiftto shiftuntil endtime twend timewindowend latest latestend availableto "
    "availableuntil workend schichtende",
    max_duration="maxtime maxhours maxroutetime maxrouteduration maximumduration maxshift "
    "shiftlength shiftduration maxworktime",
    max_distance="maxlength maxkm maxmiles maximumdistance range",
    max_stops="maximumstops maxtasks maxjobs maxorders maxvisits maxdrops maxdeliveries",
    skills="skill equipment features capabilities",
    fixed_cost="costfixed fixcost fixkosten costperday costday dailycost costperuse fixed",
    cost_per_km="perkm kmcost costkm distancecost costperdistance costperkilometre "
    "costperkilometer costpermile variablecost kostenprokm",
    cost_per_hour="perhour costhour costh hourcost hourlycost hourlyrate "
    "costperh costperhr kostenprostunde",
    **_DATES,
)
FLEET.meanings["date"] = STOPS.meanings["date"] = Meaning("date", LIKELY)
LEGS = Vocabulary(
    origin="from source src start fromid originid inputid fromnode fromstop von i",
    destination="to target dst dest end toid destinationid targetid tonode tostop nach j",
    distance="dist length cost weight km miles meters metres entfernung",
    duration="time traveltime drivetime drivingtime minutes seconds dauer fahrzeit",
)

_MEASURES = {
    "weight": "weight gewicht poids peso mass",
    "volume": "volume vol volumen cube",
    "pallets": "pallets pallet paletten palettes",
    "seats": "seats passengers pax riders people persons",
    "parcels": "parcels packages pakete colis",
    **{word: word for word in ("boxes", "crates", "cartons", "cases", "bins", "wheelchairs")},
}
_MEASURE_OF = {word: name for name, words in _MEASURES.items() for word in words.split()}
_LOAD_WORDS = {
    "capacity": "capacity capacities cap payload max maximum nutzlast kapazitat capacite capacidad",
    "pickup": "pickup pickups returns return collect collection backhaul empties abholung",
    "demand": "demand demands load quantity qty amount units items pieces size delivery deliveries "
    "deliver dropoff linehaul menge bedarf nachfrage demande quantite demanda cantidad",
}
_SIDES = {
    "pickup": "pickup pu from origin orig source src collection start sender",
    "delivery": "delivery deliver dropoff drop do to destination dest dst end receiver",
}
_SIDE_OF = {word: side for side, words in _SIDES.items() for word in words.split()}
_FILLERS = {"vehicle", "truck", "van", "total", "order", "customer", "stop", "of", "in", "no"}
_NOT_A_STOP = {"depot", "warehouse", "hub", "min", "max", "delta", "offset", "size", "term"}
_TIMELY = ("hours", "time", "times", "window", "slot", "horaria", "zeiten")
_NO_VISIT = {"break", "lunch", "closed", "pause", "second"}
_BRACKET = re.compile(r"[(\[]([^)\]]*).*", re.DOTALL)
_WORD = re.compile(r"m3|ft3|[^\W\d_]+|\d+|#")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


class Heading(NamedTuple):
    """`words` stand before any bracket, and `remark` within it. The `unit` is in either."""

    text: str
    words: tuple[str, ...]
    remark: tuple[str, ...]
    unit: str

    @property
    def stem(self) -> tuple[str, ...]:
        """The words without a unit at their end."""
        if not (self.words and unit_named(self.words[-1])):
            return self.words
        return self.words[: -2 if self.words[-2:-1] == ("in",) else -1]

    @property
    def side(self) -> str:
        """`pickup` or `delivery` for a heading such as `from_lat` or `Latitude dropoff`."""
        words = (*self.words, *self.remark)
        return _SIDE_OF.get(words[0]) or _SIDE_OF.get(words[-1], "") if words else ""

    def without_side(self) -> "Heading":
        words = self.words
        if words and words[0] in _SIDE_OF:
            return self._replace(words=words[1:])
        return self._replace(words=words[:-1]) if words and words[-1] in _SIDE_OF else self


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    plain = unicodedata.normalize("NFKD", text[:100])
    plain = _CAMEL.sub(" ", "".join(c for c in plain if not unicodedata.combining(c))).casefold()
    plain = re.sub(r"\b(pick|drop)[\s_-](up|off)", r"\1\2", plain)
    bracket = _BRACKET.search(plain)
    words = tuple(_WORD.findall(_BRACKET.sub("", plain)))
    remark = tuple(_WORD.findall(bracket[1])) if bracket else ()
    # `Delivery hours` and `tw_min` name no unit, and `hh:mm` and `h:mm` are formats.
    last = () if words[-1:] == ("hours",) or words == ("tw", "min") else words[-1:]
    units = () if bracket and ":" in bracket[1] else remark
    return Heading(text, words, remark, next(filter(None, map(unit_named, units + last)), ""))


def meaning_of(heading: Heading, vocabulary: Vocabulary) -> Meaning | None:
    for words in (heading.words, heading.stem):
        if meaning := vocabulary.meanings.get("".join(words)):
            if meaning.role == "demand" and words != heading.words:
                meaning = meaning._replace(doubt=LIKELY)
            return meaning._replace(load=load_of(heading) if meaning.role in LOAD_ROLES else "")
    if vocabulary is STOPS:
        return _axis(heading) or _of_any_stop(heading) or _load(heading)
    load = _load(heading) if vocabulary is FLEET else None
    return load._replace(role="capacity") if load else None


def _axis(heading: Heading) -> Meaning | None:
    """Such as `stop_lat`, `GPS longitude` and `pos_x`."""
    words = heading.words
    found = {STOPS.meanings[word].role for word in words if word in STOPS.meanings} & {*AXES}
    if len(found) != 1 or len(words) > 3 or _NOT_A_STOP & {*words}:
        return None
    return None if re.search("[,;|\t]", heading.text) else Meaning(found.pop(), LIKELY)


def _of_any_stop(heading: Heading) -> Meaning | None:
    """`Delivery hours` are hours, and `deliver by` is by."""
    rest = heading.without_side()
    if rest is heading and heading.words[-1:] in (("delivery",), ("time",)):
        rest = heading._replace(words=heading.words[:-1])
    meaning = meaning_of(rest, STOPS) if rest is not heading and rest.words else None
    if meaning and meaning.role.startswith(("window", "service", "coordinates", "date")):
        return meaning._replace(doubt=LIKELY)
    is_timely = heading.words[-1:] and heading.words[-1] in _TIMELY
    return Meaning("window", LIKELY) if is_timely and not _NO_VISIT & {*heading.words} else None


def _load(heading: Heading) -> Meaning | None:
    words = {*heading.words}
    measured = load_of(heading) in _MEASURES
    for role, spellings in _LOAD_WORDS.items():
        if found := words & {*spellings.split()}:
            # `Max speed` and `Delivery zone` are no loads, but `Demand frozen` is.
            general = found & {"capacity", "demand"} or not load_of(heading)
            if measured or (general and words != {"max"}):
                return Meaning(role, LIKELY, load_of(heading))
    return Meaning("demand", LIKELY, load_of(heading)) if measured else None


def load_of(heading: Heading) -> str:
    """The kind of load: `weight` for `Demand (kg)`, `frozen` for `capacity_frozen`, or none."""
    words = (*heading.words, *heading.remark)
    for word in words:
        if word in _MEASURE_OF:
            return _MEASURE_OF[word]
    if heading.unit in KILOGRAMS or heading.unit in CUBIC_METRES:
        return "weight" if heading.unit in KILOGRAMS else "volume"
    general = _FILLERS.union(*map(str.split, _LOAD_WORDS.values()))
    return " ".join(word for word in words if word not in general)
