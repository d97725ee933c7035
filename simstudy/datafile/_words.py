"""The words of life and wind data, in names and cells. No list is whole: evidence backs it up."""

import re
import unicodedata


def words_of(text: str) -> list[str]:
    """In lower case and without accents; `stillRunning` and `still_running` are two words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", plain)


class Words:
    def __init__(self, *alternatives: str) -> None:
        self.pattern = "|".join(alternatives)
        self._whole, self._part = re.compile(self.pattern), re.compile(rf"\b(?:{self.pattern})\b")

    def are(self, text: str) -> bool:
        return bool(self._whole.fullmatch(" ".join(words_of(text))))

    def occur_in(self, text: str) -> bool:
        return bool(self._part.search(" ".join(words_of(text))))


NOT = Words("not|no|non|never|without|nicht|keine?|ohne|pas|sans|sin|nao|sem|niet|geen")
FAILED = Words(
    r"fail(s|ed|ures?)?|broken?|dead|died|deaths?|events?|cracked|fractured?|ruptured?|defective",
    r"uncensored|ausgefallen|ausfall|ausfa(e)?lle|defekt|gebrochen|bruch|defaillan\w+|panne",
    r"fall[oa]s?|fallad[oa]|averiad[oa]|falh(a|as|ou)|guast[oi]|rotto|gefaald|kapot",
)
# These mean censoring wherever they stand.
CENSORED = Words(
    r"(right ?)?censored|suspen(ded|sions?|du|dido|so)|run ?outs?|unfailed|surviv(ed|ors?|ing)",
    r"still \w+|alive|(rechts)?zensiert|durchla(e)?ufer|censure(e|s|es)?|censura[dt][oa]s?",
    r"gecensureerd",
)
# These do so only beside a word for failure.
RUNNING = Words(
    r"running|working|operati(ng|onal)|in (service|use|operation)|intact|ok(ay)?|good|pass(ed)?",
    r"active|remov(ed|al)|withdrawn|lost|cens(or)?|susp(end)?|intakt|in betrieb|la(e)?uft",
    r"en (service|marche|servicio)|funcionando|operativo|intacto|funzionante",
)
EXACT = Words("exact|observed|complete|none censored")
CENSORING = Words(r"cens(or\w*|ur\w*)?|zens(ur|ier)\w*|gecensureerd")


def _censored(how: str) -> Words:
    word = CENSORING.pattern
    return Words(rf"(?<!not )((?:{how}) ?(?:{word})|(?:{word})( \w{{1,3}})* (?:{how}))")


LEFT_CENSORED = _censored("left|links|gauche|izquierda|esquerda|sinistra")
INTERVAL_CENSORED = _censored(r"interval\w*")
RIGHT = Words("right( ?cens)?|rc")
# A unit that was taken out for one of these reasons may well have been sound.
PLANNED = Words(r"preventi\w+|preventative|scheduled|planned|retired|sold|end of \w+")
INSPECTED = Words(r"inspe[ck]\w+|found|discovered")
YES = Words("y|yes|t|true|x|j|ja|wahr|oui|vrai|si|sim|verdadero|vero|waar")
NO = Words("n|no|f|false|nein|falsch|non|faux|nao|nee|falso|onwaar")

STATUS_NAME = Words(
    r"status|state|fustat|cens(or|oring)?|delta|outcome|result|condition|zustand|ergebnis|etat",
    r"statut|estado|stato|toestand",
)
STATUS_LETTER = Words("e|d|c")
CAUSE_NAME = Words(r"causes?|(failure|fault) (mode|type|code|reason)|\w*ursache|causa")
COUNT_NAME = Words(
    r"counts?|freq(uency|uence)?|qty|quantit[ye]|anzahl|ha(e)?ufigkeit|cantidad",
    "number in (state|group)",
)
AT_RISK_NAME = Words("(at|n) risk|on test|inspected|tested")
MAYBE_COUNT_NAME = Words("weights?|n|num(ber)?|units|items|inspected|tested|nombre|aantal")
LOWER_NAME = Words(r"lower|left|last|lb|[xt]l|^l$|untere\w*|inferi\w+")
UPPER_NAME = Words(r"upper|right|found|first|ub|[xt][ru]|^[ru]$|obere\w*|superi\w+")
LAST_SOUND_NAME = Words(r"last (inspect\w+|(seen )?(ok|good|working))")
START_NAME = Words(r"t?start|begin\w*|from|von|debut|inicio|desde")
END_NAME = Words(r"t?stop|end|to|until|bis|ende|fin|hasta")
ENTRY_NAME = Words(r"entry|enter(ed)?|trunc\w*|eintritt\w*|entree|entrada")
TIME_NAME = Words(
    r"t|times?|life(times?)?|age|exit|duration|ttf|hours?|hrs?|days?|weeks?|months?|years?",
    r"\w*cycles|miles|mileage|km|\w*zeit|\w*dauer|stunden|zyklen|duree|heures|temps|tiempo|horas",
)
LIFE_NAME = Words(r"life(times?)?|ttf|survival|lebensdauer|levensduur|vie|vida")
LABEL_NAME = Words(r"id|unit|serial|sn|no|nr|item|specimen|sample|index|row|subject|patient")
GROUP_NAME = Words(
    r"site|station|plant|batch|lot|group|supplier|vendor|line|shift|operator|machine|model|region",
    r"location|country|sex|gender|treatment|arm|material|side|season|month|year|temp(erature)?",
    r"stress|load|voltage|standort|charge|gruppe",
)
WIND_NAME = Words(r"\w*speed|wind\w*|wspd|ws|gusts?|m s|knots|kts|\w*geschwindigkeit|vent|viento")
_SPEED = Words(r"wind|(wind)?sp(ee)?d|wspd|ws|gusts?|wind(geschwindigkeit|snelheid)|vent|viento")
_ABOUT_A_SPEED = Words(
    r"avg|average|mean|max|min|hourly|daily|hub|height|at|horizontal|velocity|vitesse|du|velocidad",
    r"del?|m|s|ms|mps|kn|kts?|knots|mph|km|h|kmh|kph|bins?|class|from|to|lower|upper|cent(er|re)",
)


def names_a_wind_speed(name: str) -> bool:
    """True for `Wspd (m/s)` and `speed`, but not for `wind direction` or `rotor speed`."""
    telling = [word for word in words_of(name) if not _ABOUT_A_SPEED.are(word)]
    return bool(telling) and all(map(_SPEED.are, telling))


def stands_for_running(text: str) -> bool:
    """True for `survived` or `did not fail`, but not for a legend, a tally or `running time`."""
    if not re.fullmatch(r"\s*[^\W\d]+([ -][^\W\d]+){0,3}\s*", text):
        return False
    return sense_of(text) is False and (
        CENSORED.are(text) or RUNNING.are(text) or FAILED.occur_in(text)
    )


def sense_of(text: str) -> bool | None:
    """True if the words say that a unit failed, False if that it did not, and None if neither."""
    failed = FAILED.occur_in(text)
    running = CENSORED.occur_in(text) or (RUNNING.occur_in(text) and not STATUS_NAME.are(text))
    if failed == running:
        return None
    # "No failure" is a denial, and "failure no 3" is not.
    before = re.split(
        rf"\b(?:{FAILED.pattern}|{CENSORED.pattern}|{RUNNING.pattern})\b", " ".join(words_of(text))
    )[0]
    return failed != NOT.occur_in(before)
