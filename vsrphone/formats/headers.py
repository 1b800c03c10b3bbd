"""What a column's title or a number's label says, in English, German, French, Spanish, Italian and Dutch.

Titles are compared as lower-case words without accents, so that "Tél. mobile" and "TEL_MOBILE" are one.
"""

import functools
import re
from enum import StrEnum

from anyascii import anyascii


class Role(StrEnum):
    """What a column holds. The value is how messages and the window name it."""

    UNUSED = "not used"
    PHRASE = "phrase"
    PRONUNCIATIONS = "pronunciations"
    ACTION = "action"
    ROLE = "role"
    SCREEN = "screen"
    LEADS_TO = "leads to"
    ADDRESSED = "only when addressed"
    REPLY = "reply"
    CONFIRM = "confirmation"
    NAME = "name"
    GIVEN = "given name"
    MIDDLE = "middle name"
    FAMILY = "family name"
    TITLE = "title"
    SUFFIX = "suffix"
    NICKNAME = "nickname"
    ORGANISATION = "organisation"
    PHONE = "phone number"
    MOBILE = "mobile number"
    HOME = "home number"
    WORK = "work number"
    FAX = "fax (never dialled)"
    LABEL = "kind of number"
    CODE = "area or country code"


NAMES = frozenset({Role.PHRASE, Role.NAME, Role.GIVEN, Role.FAMILY, Role.NICKNAME, Role.ORGANISATION})
NUMBERS = frozenset({Role.PHONE, Role.MOBILE, Role.HOME, Role.WORK})
LABELS = {Role.MOBILE: "mobile", Role.HOME: "home", Role.WORK: "work", Role.FAX: "fax"}
# An export states its design's plan as the title of an empty column, where sorting and deleting rows leave it alone.
PLAN_TITLE = re.compile(r"design: *(?=\{)", re.IGNORECASE)

# The given name beside a family name, the family name beside a given name, and the whole name when it stands alone.
_ANY_NAME = "names?|nom|nombres?|nome|naam"
_TITLES = {
    role: re.compile(pattern.replace(" ", ""))  # they are matched against a title without its spaces
    for role, pattern in {
        Role.PHRASE: "phrases?|words?|text|commands?|entry|entries|terms?|keywords?|utterances?|sentences?"
        "|voice commands?|command grapheme|befehle?|commandes?|comand(os?|i)|commandos?|fras(es?|i)",
        Role.PRONUNCIATIONS: "pronunciations?|phones|phonemes",
        Role.ACTION: "actions?",
        Role.ROLE: "role",
        Role.SCREEN: "screens?",
        Role.LEADS_TO: "leads? to|next screen|go to",
        Role.ADDRESSED: "(only when)? addressed",
        Role.REPLY: "reply|replies|responses?|antwort|reponse|respuesta|risposta|antwoord",
        Role.CONFIRM: "confirm(ation)?",
        Role.GIVEN: "(first|given|christian) name|first|forename|vorname|prenom|nombre de pila|voornaam|roepnaam",
        Role.MIDDLE: "(middle|additional) name|weitere vornamen|zweiter vorname|(deuxieme|second) prenom"
        "|segundo nombre|secondo nome|middelste naam|tweede naam|tussenvoegsels?",
        Role.FAMILY: "(last|family) name|last|surname|nachname|familienname|zuname|nom de famille"
        "|(primer)? apellidos? 1?|cognome|achternaam|familienaam",
        Role.NAME: f"{_ANY_NAME}|(display|full|contact|formatted) name|contacts?|person|file as|anzeigename|kontakt"
        "|angezeigter name|vollstandiger name|nom (a afficher|affiche|complet|du contact)|contacto|contatto|nominativo"
        "|nombre (mostrado|para mostrar|a mostrar|completo|y apellidos?)|nome (visualizzato|completo|e cognome)"
        "|weergavenaam|volledige naam|contactpersoon",
        Role.TITLE: "title|name prefix|salutation|anrede|titre|civilite|tratamiento|titolo|titel|aanhef",
        Role.SUFFIX: "(name)? suffixe?|sufijo|suffisso|achtervoegsel",
        Role.NICKNAME: "nick name|spitzname|surnom|apodo|soprannome|bijnaam",
        Role.ORGANISATION: "(company|organi[sz]ation 1?)(name)?|firma|unternehmen|societe|entreprise|organizacion"
        "|empresa|compania|societa|azienda|organizzazione|bedrijf|bedrijfsnaam|organisatie",
    }.items()
}
# Each is matched against whole words. German and Dutch join theirs, hence the wildcards.
_FAX = re.compile(
    r"(?!halifax|fairfax|colfax|carfax)\w*fax(num\w*|nr|no|e[ns]|gerat|anschluss|line)?|fx|telecopi\w+|facsimile|telex"
)
_KINDS = {
    Role.MOBILE: re.compile(
        r"mobi(l|le|el|ele)(tel\w*|phone|num\w*|nr|funk\w*)?|cell?(phone|ular|ulare|ulaire)?|mob"
        r"|iphone|handy\w*|natel|portable|movil|telefonino|gsm"
    ),
    Role.HOME: re.compile(
        r"home|private?|personal|zuhause|domicile|personnel|maison|particular|casa|abitazione|ab|thuis"
        r"|prive|privado|privato"
    ),
    Role.WORK: re.compile(
        r"work|business|company|office|geschaft\w*|dienstlich|arbeit|buro|firma|bureau|travail"
        r"|professionnel|societe|trabajo|oficina|ufficio|uff|lavoro|societa|werk|zakelijk|bedrijf"
    ),
}
_PHONE = re.compile(
    r"\w*(phone|telefon|telefono|telefoon)(s|num\w*|nr|no)?|tel(nr|no)?|tele?f|tlf|tfno|rufnummer|festnetz\w*|landline"
    r"|fixe|fijo|fisso"
)
# Lines that reach someone, but seldom the contact in person.
_REMOTE = re.compile(
    r"pager\w*|pieper\w*|cercapersone|buscapersonas|localizador|radiomessagerie|callback|ruckmeldung|rappel|terugbellen"
    r"|richiamata|isdn|rnis|rdsi|assist[ae]nt[es]?|ayudante|asistente|tty|tdd|horbehinderte|teksttelefoon"
)
_ANOTHERS = re.compile(
    r"emergency|(manager|supervisor|spouse|partner|parent|guardian|secretary)s?|notfall\w*|sekretariat|urgence"
    r"|secretariat|emergencias?|emergenza|nood\w*"
)
_CODE = re.compile(
    r".*((area|country|dial|dialling|dialing|calling|std)code|vorwahl|indicatif|prefijo|prefisso|netnummer|landcode).*"
)
# Beside "phone", these make a title one about the line, as "Phone ID" is.
_ABOUT = re.compile(
    r"id|imei|pin|puk|model|modell|carrier|provider|verified|updated|count|ext|extension|durchwahl|poste"
)
_AND_FAX = re.compile(r"(.+?)(?:[/&+]| (?:or|and|und|oder|et|ou|y|o|e|en|of) ) *(?:tele)?fax\W*", re.IGNORECASE)
_MAIN = re.compile(r"primary|haupttelefon|principale?|hoofdtelefoon")
_NUMBER = re.compile(r"numbers?|num|nummer|numeros?|nr|no|n|ext|extension|durchwahl")
_LABEL = re.compile(r"type|typ|tipo|kind|label|art|libelle|etiqueta|etichetta|soort")
_FILLING = re.compile(r"\d+|de|del|di|du|op|van|other|main|automatica|autre|otro|altro|weitere[rs]?|andere?|contact")
_OTHER_FIGURES = re.compile(
    r"id|zip\w*|post\w*|plz|cap|cp|cod(e|igo|ice)?|account|konto\w*|compte|cuenta|iban|ssn|dni|nif|bsn|iva|vat|kunden\w*"
    r"|customer|client\w*|klant\w*|member\w*|employee|order|invoice|\w*date|\w*datum|birth\w*|geburt\w*|fecha|data"
    r"|\w+snr|pin|time\w*|created|modified|serial"
)


@functools.lru_cache(maxsize=4096)
def words_of(title: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", anyascii(title[:80].replace("°", " ")))
    return tuple(re.findall(r"[a-z]+|\d+", spaced.lower().replace("'s", "s")))


def _has(pattern: re.Pattern[str], title: str) -> bool:
    return any(map(pattern.fullmatch, words_of(title)))


@functools.lru_cache(maxsize=4096)
def kind_of(label: str) -> Role:
    """The kind of number that a title or a label names: `PHONE` if it names none."""
    return Role.FAX if _has(_FAX, label) else next((kind for kind in _KINDS if _has(_KINDS[kind], label)), Role.PHONE)


def role_of(title: str) -> Role:
    """What the title alone suggests. The cells have the last word."""
    if PLAN_TITLE.match(title):
        return Role.UNUSED
    words = words_of(title)
    if role := next((role for role, pattern in _TITLES.items() if pattern.fullmatch("".join(words))), None):
        return role
    if _has(_LABEL, title) and (len(words) == 1 or names_a_phone(title) or _has(_NUMBER, title)):
        return Role.LABEL
    if shares_a_fax(title):
        return Role.PHONE
    known = (_NUMBER, _REMOTE, _FILLING, *_KINDS.values())
    vague = any(not _FILLING.fullmatch(word) for word in words) and all(
        any(pattern.fullmatch(word) for pattern in known) for word in words
    )
    return kind_of(title) if vague or names_a_phone(title) else Role.UNUSED


def names_a_phone(title: str) -> bool:
    """Unlike "Number" or "Office", which may as well head a row's number or a room's."""
    return _has(_PHONE, title) or kind_of(title) in (Role.MOBILE, Role.FAX)


def shares_a_fax(title: str) -> bool:
    """As "Phone/Fax" does, whose cells hold one line for both, or the phone's number and then the fax's."""
    return (both := _AND_FAX.fullmatch(title[:80])) is not None and _has(_PHONE, both[1])


def names_a_code(title: str) -> bool:
    return _CODE.fullmatch("".join(words_of(title))) is not None


def is_about_a_phone(title: str) -> bool:
    return _has(_ABOUT, title)


def names_other_figures(title: str) -> bool:
    return _has(_OTHER_FIGURES, title)


def is_any_name(title: str) -> bool:
    return re.fullmatch(_ANY_NAME, "".join(words_of(title))) is not None


def is_remote(label: str) -> bool:
    return _has(_REMOTE, label) or _has(_ANOTHERS, label)


def is_main(title: str) -> bool:
    """Outlook's "Primary Phone", as against the company's."""
    return _has(_MAIN, title) and kind_of(title) is Role.PHONE
