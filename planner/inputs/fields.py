"""The headers that each field goes by.

A header is matched in lower case, without accents, spaces, punctuation or a note in brackets. Each field lists its
patterns from the surest to the loosest, and the field's own name always comes first. A header that fits none is
tried again by its words (matching/header_words.py). Prices and vendors' figures are matched in inventory/,
and the words of other languages are in vocabulary/.
"""

from planner.inputs.read_options import Kind
from planner.inputs.vocabulary import any_of


def _foreign(field: str) -> str:
    return any_of(f"spellings.{field}")


_ID = "(id|uid|uuid|no|nr|num|number|code|ref|reference|key|hash)"
_LAT = f"(lat|latitude|{_foreign('lat')})"
_LON = f"(lon|lng|long|longitude|{_foreign('lon')})"
_FROM = "(start|started|begin|pickup|origin|orig|from|source|departure|o)"
_TO = "(end|ended|stop|finish|dropoff|destination|dest|to|arrival|d)"
_OPENS, _CLOSES = "(start|started|begin|pickup|from)", "(end|ended|stop|finish|finished|dropoff|to|until)"
_TIME = "(time|datetime|timestamp|ts|at|epoch|dt)"
_ZONE = "(local|utc|gmt)?(s|ms|us|ns|sec|seconds|millis)?"
_PLACE = "(point|location|position|geom|geometry|wkt|coords?|coordinates|centroidlocation)"
_PERSON = "(user|person|people|individual|respondent|participant|member|customer|subscriber|panell?ist|visitor|agent)"
_PANEL = "(billboard|panel|face|frame|unit|board|screen|display|sign)"
_SITE = "(site|shelter|kiosk|structure|inventory|location|spot|media|geopath|tab)"
_MONEY = "(usd|eur|gbp|cad|aud|chf|inr|jpy)?"
_PERIOD = r"(per)?((\d+|four|two)?(week|wk|w|month|day)(s|ly)?|daily|campaign|period|cycle)"
_DURATION = "(duration|dwell|dwelltime)(in)?(s|secs?|seconds|ms|mins?|minutes|h|hours)?"
_AREA = "(sqft|sqm|m2|ft2|ft|feet|m|metres|meters|cm|mm|in|inches)?"

VEHICLE = f"(vehicle|taxi|cab|car|driver){_ID}?"
TRIP = f"(trajectory|traj|track|trace|trip|journey|ride|session){_ID}|trajectory|track|tid"


def _axis(word: str, letter: str, name: str, rare: str) -> tuple[str, ...]:
    return (
        f"{word}(dd|deg|degrees|decimal|wgs84|e7|e6)?",
        f"{_FROM}(station|centroid|location|point)?({word}|{letter})|{word}({_FROM}|1)",
        f"(gps|geo|decimal|wgs84|location|position|point|venue|place|site|panel|stop|coords?|coordinates){word}",
        f"(point|coord|pos|gps)?{letter}(coord|coordinate)?",
        f"(?!home|work|end|drop|dest|to|arriv).*{name}",
        rare,
    )


# The road authorities' names for vehicles a day, in English, German, French, Spanish, Portuguese and Italian.
DAILY_VEHICLES = "a?adt|aadf|vpd|dtv|tmja|tdpa|vdm|tgm"


def _count(names: str) -> str:
    """A traffic count, with any words on its period and its direction, and the year that it was taken."""
    word = (
        f"(avg|average|annual|yearly|year|est|estimated|total|(one|two|1|2)way|directional|{_PERIOD}|18|counts?|volume)"
    )
    year = r"((?<!dec)20\d\d(?!dec))?"  # Dec 2026 is a month
    return f"{year}{word}*({names}){word}*{year}"


_POSITION = {
    "lat": _axis(_LAT, "y", "latitude", f"northing|{_foreign('rare_lat')}"),
    "lon": _axis(_LON, "x", "longitude", f"easting|{_foreign('rare_lon')}"),
}
_POINT = (f"(the|geo|gps)?{_PLACE}|{_LAT}{_LON}|{_LON}{_LAT}|gps|shape|wkbgeometry", f"{_FROM}{_PLACE}?")
_USER = (
    f"{_PERSON}{_ID}|id{_PERSON}|uid",
    f"(hashed)?(device|advertiser|advertising|ad|mobile|phone){_ID}|maid|ifa|idfa|aaid|gaid|caid|imei|individuallocalidentifier",
    f"{_PERSON}|username|device|pid|{_foreign('user_id')}",
)
_INTERESTS = (f"interest|tags|interesttags|segments|affinities|hobbies|{_foreign('interests')}",)
_WEIGHT = (f"weights|(sample|sampling|person|survey|expansion|population)(weight|factor)|wgt|wt|{_foreign('weight')}",)
_BILLBOARD = (
    f"{_PANEL}{_ID}|id{_PANEL}",
    f"{_SITE}{_ID}",
    f"{_PANEL}s?|{_PANEL}ids",
    f"id|(asset|vendor){_ID}",
    "code|ref|reference|site",  # the last of the FIRST_ID_SPELLINGS
    f"vendor({_PANEL}|{_SITE}){_ID}",
    f"({_PANEL}|{_SITE})id{_ID}",
)
FIRST_ID_SPELLINGS = 5
_WINDOW = {
    "day": ("weekday|dayofweek|days|date|slotdate",),
    "start": (f"(slot)?{_FROM}(time|hour)|slotstart|timefrom|from|begin|opens",),
    "end": (f"(slot)?{_TO}(time|hour)|slotend|timeto|to|until|closes",),
}
_CHARGE = f"(costs?|fees?|charges?|price|rate)?(net)?(per)?(face|unit|panel)?{_MONEY}"
_AVAILABLE = "(avail|avails|available|availability)"
_TAKEN = "(sold|booked|reserved|occupied|unavailable|notavailable)"
_SPOTS = "(no|number|num|total)?(of)?(spots|ads|advertisers|slots|flips)"
_TERMS: dict[str, tuple[str, ...]] = {
    "cycles": ("(no|number|num|count|total)?(of)?(cycles|periods)|(no|number|num)(of)?cycle|(cycle|period)count",),
    "sold_as": ("soldby|(sale|sales|selling|buy|buying)(model|method|basis)",),
    "cpm": (f"(net|negotiated)(media)?cpm{_MONEY}", f"(floor|media|gross)?cpm(rate|price|floor)?{_MONEY}"),
    "production": (
        f"(net|est|estimated|total)?(production|prod)((and)?install(ation)?)?{_CHARGE}",
        f"(net)?(print|printing|vinyl){_CHARGE}",
    ),
    "installation": (
        f"(net|est|estimated|initial|total)?install(ation)?{_CHARGE}",
        f"(net)?(posting|mounting){_CHARGE}",
    ),
    "loop_spots": (f"{_SPOTS}(per|in|inthe)?(loop|rotation)|loop(slots|size|ads)",),
    "spots": (f"{_SPOTS}({_AVAILABLE}|onsale|forsale|open|free)|({_AVAILABLE}|open|free)(spots|slots)",),
    "package": ("(package|pkg|pack|bundle)name|pkg|bundle", f"(package|pkg|pack|bundle){_ID}"),
    "vendor": (
        "vendorname",
        "(mediaowner|mediavendor|supplier|seller)(name)?",
        "(operator|publisher)(name)?",
        f"({_PANEL}|site)owner|(media)?partner(name)?",
    ),
    "available": (
        f"(is)?{_AVAILABLE}(status|now|flag|yn)?",
        f"{_AVAILABLE}(dates|period|window)|datesavailable|onsale|bookable",
    ),
    "status": (f"(booking|sales?|inventory|hold|{_PANEL}|site)status", "occupancy|booking"),
    "sold": (f"(is)?{_TAKEN}(out|flag|yn)?|onhold",),
    "available_from": (
        f"{_AVAILABLE}((from|start|starting|on|asof)(date)?|date)"
        f"|(date|first|next|earliest){_AVAILABLE}(date)?|(free|vacant)from",
        f"{_TAKEN}(until|till|to|through|thru)",
    ),
    "available_to": (f"({_AVAILABLE}|free)(to|until|till|through|thru|end)(date)?|last{_AVAILABLE}(date|day)?",),
    "impressions": (),
    "reach": (),
    "frequency": (),
    "impressions_from": (),
    "dec": (_count("decs?|(daily)?effectivecirc(ulation)?(dec)?|circulation|ots|opportunit(y|ies)tosee"),),
    "aadt": (
        _count(f"{DAILY_VEHICLES}|(vehicle|vehicular|road|car)?traffic(aadt)?|vehicles?|(aforo|flujo)?vehicular|cars"),
    ),
    "footfall": (_count("footfall|foottraffic|pedestrians?(traffic)?|passersby|passengers|ridership|visitors"),),
    "noticed": (),
}
# A column of markets is kept as text, and known later by its header. The field is for one with another header.
ONLY_IF_NAMED = {("billboards", "market")}
IN_MARKET = "impressions in the market"  # a field that only a header's words can give
TERM_FIELDS = ("period", *_TERMS)
WANTED = "(demand|goal|target|required|needed|min|minimum)"
_PRODUCT = (f"productname|products|{_foreign('product')}", "brand|brandname", "campaign|campaignname", "advertiser")

SPELLINGS: dict[Kind, dict[str, tuple[str, ...]]] = {
    "trajectories": {
        "user_id": (*_USER, VEHICLE, TRIP, "id"),
        **_POSITION,
        "start": (
            f"(.pep|trip)?{_OPENS}{_TIME}?{_ZONE}|{_TIME}{_OPENS}|(origin|o){_TIME}",
            f"(arrival|arrive|arrived|checkin|entry|enter){_TIME}?{_ZONE}",
            "(utc|gmt)(time|datetime|timestamp)|(time|datetime|timestamp)(utc|gmt)",
            f"(local|event|gps|ping|unix|location|visit|record)?(datetime|timestamp){_ZONE}",
            f"(local|event|gps|ping|unix|epoch|location|visit|record)?(time|epoch){_ZONE}|(local)?timeofday",
            f"(recorded|created|captured|observed|tracked|seen){_TIME}|ts|t|when|utc|dt",
            f"{_foreign('start')}|hour",
            f"(?!end|stop|drop|updat|modif|ingest|depart).*(datetime|timestamp){_ZONE}",
        ),
        "end": (
            f"(.pep|trip)?{_CLOSES}{_TIME}?{_ZONE}|{_TIME}{_CLOSES}|(destination|dest|d){_TIME}",
            f"(departure|depart|departed|checkout|exit|leave|leaving|left){_TIME}?{_ZONE}",
        ),
        "date": (
            f"({_OPENS}|arrival|checkin)date",
            f"(local|utc|event|visit|gps)?date{_ZONE}|{_foreign('date')}",
            "day",
        ),
        "end_date": (f"({_CLOSES}|departure|checkout)date",),
        "duration": (f"(trip|stay|visit)?{_DURATION}", f"(min|minimum|total){_DURATION}"),
        "point": _POINT,
        "end_lat": (f"{_TO}(station|centroid|location|point)?({_LAT}|y)|{_LAT}({_TO}|2)",),
        "end_lon": (f"{_TO}(station|centroid|location|point)?({_LON}|x)|{_LON}({_TO}|2)",),
        "end_point": (f"{_TO}{_PLACE}?",),
        "path": ("polyline|linestring|route|line|trace|(the)?(geom|geometry|wkt|coordinates|shape)",),
        "category": ("(venue|place|poi|spot|top)?(category|categories|categ|cat)(name)?|(venue|place|poi)type",),
        "interests": _INTERESTS,
        "weight": _WEIGHT,
    },
    "billboards": {
        "billboard_id": _BILLBOARD,
        **_POSITION,
        "point": _POINT[:1],
        "size": (
            f"({_PANEL}|ad|copy|media)?(size|dimensions?)(hxw|wxh)?{_AREA}",
            f"({_PANEL}|surface)?area{_AREA}|sqft|sqm|m2|surface|{_foreign('size')}|hxw|wxh",
        ),
        "width": (f"({_PANEL}?width|w|{_foreign('width')}){_AREA}", f"base{_AREA}"),
        "height": (f"({_PANEL}?height|h|{_foreign('height')}){_AREA}",),
        "probability": ("prob|p|(influence|exposure|view|notice)(probability|prob)",),
        "rate": (
            f"(rate|price|cost){_MONEY}",
            f"(net|gross|card|list|media|space|rental|total|negotiated|{_PANEL})*({_PERIOD})?(net|gross|media)?"
            f"(rate|price|cost|rent|ratecard)(net|gross)?({_PERIOD})?{_MONEY}",
            f"{_foreign('rate')}{_MONEY}",
        ),
        "format": (
            f"(media|{_PANEL})(format|type)|type|media|medium",
            "(?!(cycle|period|creative|artwork|file|copy|content|rate|price)(type|format)).*(format|type)",
            "environment",
        ),
        "facing": (
            "faces|facingdirection|facingdeg|facingdegrees",
            "direction|orientation|bearing|azimuth|heading|face",
        ),
        "name": (f"({_PANEL}|{_SITE})name|title", "(location)?description|(street)?address", "location"),
        "radius": ("(radius|(view|viewing|visibility)(radius|distance))(m|ft|metres|meters|feet)?",),
        "loop_share": ("shareofvoice|sov|shareofloop|shareoftime|sot",),
        "period": (
            "period|(rate|price|cost|billing)(period|basis|unit)|per",
            "(rate|price|pricing|billing)?(cycle|period)(type|length|duration)?(days|weeks)?"
            "|(rate|price|billing)(type|term|per|frequency)",
            "term|basis|duration|unit|uom|unitofmeasure",
        ),
        "discount": (),
        "market": (),
        "currency": ("ccy|currencycode",),
        **_WINDOW,
        "cost": (f"slot(cost|price|rate){_MONEY}|(cost|price|rate)perslot",),
        **_TERMS,
    },
    "people": {"user_id": (*_USER, VEHICLE, TRIP, "id"), "interests": _INTERESTS, "weight": _WEIGHT},
    "products": {
        "product": (*_PRODUCT, "name"),
        "demand": (
            "(reach|influence)?(demand|goal|target|required|needed)(reach|people|pct|percent)?|(min|minimum)?reach",
            f"{WANTED}?(total)?[tg]rps?{WANTED}?",
            f"{WANTED}?(total)?impressions?{WANTED}?",
        ),
        "audience": (
            f"target(audience|group|segment)|audiences|audiencerule|{_foreign('audience')}",
            "segment|interests?|tags?|targeting|target",
        ),
        "budget": (f"(max|maximum|total|media)?(budget|spend)(cap|limit)?{_MONEY}|maxcost",),
        "max_slots": ("(max|maximum)(numberof)?slots?|slots?(cap|limit|max)", "slots"),
        "near": ("nearto|nearplaces|closeto|proximity",),
        "avoid": ("avoidplaces|awayfrom|notnear",),
        "market": ("(media)?(markets?|dma|cbsa)(name)?|mercado|marche|markt|mercato",),
        "formats": ("(allowed|only)formats?",),  # a plain Format is as often that of the artwork
    },
    "plan": {
        "billboard_id": _BILLBOARD,
        "product": _PRODUCT,
        **_WINDOW,
        "spots": ("spots(bought|booked|ordered)",),
        "selected": ("(is)?(select|selection|chosen|included?|approved?|accepted|keep|buy)(yn|flag)?",),
    },
    "places": {
        "set": ("setname|placeset", "group|layer|category|kind|type", "folder|list"),
        **_POSITION,
        "point": _POINT[:1],
        "name": ("(place|store|school|site|district|location)name|title|label",),
        "population": (
            r"(total|tot|resident)?(pop|population|residents|inhabitants|people|persons)(total|count|est|estimate)?\d*"
            "|einwohner(zahl)?|poblacion|habitantes|habitants|popolazione|abitanti|populacao|inwoners",
            f"weight|{_WEIGHT[0]}",
        ),
    },
}

# Columns of a trajectories file that describe the person, even where each row is a person of its own.
DEMOGRAPHIC = (
    "gender|sex|age(group|band|range)?|(member)?(birthyear|gender)|yearofbirth|(household)?income(band|group)?"
    "|usertype|membercasual|occupation|education"
)
# Columns that would say who a person is, and so are never kept as attributes.
IDENTIFYING = "|".join(
    [
        *_USER,
        "(first|last|full|sur|given|family)?name|e?mail(address)?|(tele)?phone(number)?|(ip|home|street)?address|ip|f?id",
    ]
)
