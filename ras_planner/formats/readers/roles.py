"""What a feature's name, attributes and folders say that it is for."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import lru_cache
from typing import Any

Tags = Mapping[str, Any]  # A feature's attributes, or a row's cells by their headings

# Under these keys readers give the folders round a feature, innermost first, and the names of
# its document, layer or archive member.
FOLDERS = "<folders>"
TITLES = "<titles>"


class Role(Enum):
    KEEP_OUT = "keep-out zone"
    GEOFENCE = "geofence"


_DANGER = re.compile(
    r"(?<![a-z])(keep.?out|no.?(fly|flight|drone)|do.not.(fly|enter)|no.?go(?![a-z])|nfz|exclu[sd]"
    r"|restri[cnt]|prohibi|forbidden|obstacle|avoid|danger(s|ous|euse|area|zone)?(?![a-z])|hazard"
    r"|stay.?out|unsafe|off.limits|red.?zone"
    r"|interdit|peligro|pericol|vietat|proibi|zakaz|gefahr|sperr(geb|zon))|verbo[td]|beschränk"
    r"|f[öo]rbud|запре[тщ]|(?<!без)опасн|заборон|απαγορε|禁飞|禁止"
)
_FENCE = re.compile(r"(?<![a-z])(geo.?fence|fence|inclu[sd]|keep.?in)")
# As in CTR, ED-R 146, EGD123 and R-2903. Points have such names for other reasons.
_AIRSPACE = re.compile(
    r"\b(CTR|CTA|TMA|M?ATZ|TFR|FRZ|T[RS]A|[RT]MZ|MOA|NOTAM|Class [A-E])\b"
    r"|\b[EL][A-Z][- ]?[PRD][- ]?\d|\b[PRW]-\d\d"
)
_WORK = re.compile(
    r"(?<![a-z])(search|survey|mapping|scan|inspect|coverage|work(ing)?(?![a-z])|task|mission"
    r"|operati|target|[ar]oi(?![a-z])|area.of.interest|landing|take.?off|launch|(air)?drop)"
)
# These may be kept out of, or be what is inspected.
_SENSITIVE = re.compile(r"(?<![a-z])(milit|prison|reserve|sanctuary|firing|nuclear)")
_TALL = re.compile(r"(?<![a-z])(masts?(?![a-z])|tower|crane|turbine|antenna)")
_REMARK_KEY = re.compile(r"desc.*|remarks?|comments?|notes?|message|status|snippet")
_PERMISSION_KEY = re.compile(r"(fl(y|ight|ying)|drones?|is)?(allowed|permitted)")
_ROLE_KEY = re.compile(r"role|zone|restriction|layer|folder|.*(kind|type|typecode|category|class)")
_NAME_KEYS = ("name", "title", "label")
_AIRSPACE_KEY = re.compile(r"lower(limit|val|ceiling|ref).*|restriction|icaoclass|airspace.*")
_ROUTE_LABELS = ("target", "targets", "tour", "tours")
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_LONGEST_LABEL = 300


@lru_cache(maxsize=4096)
def plain_key(key: str) -> str:
    """Return a key without its case and punctuation, in which files differ."""
    return re.sub(r"[\W_]+", "", key[:_LONGEST_LABEL].lower())


def role_of(name: str, tags: Tags, *, point: bool = False) -> Role | None:
    """Return the role that a feature is given. Any word of danger outweighs those of a fence."""
    if point and tags.get("role") == "target":
        return None
    own = [name, *_labels(tags)]
    roles = {*map(_named_role, own), *_flagged_roles(tags)}
    for folder in tags.get(FOLDERS, ()):
        # "Geofence and no-fly zones" holds both, so it leaves a fence inside it a fence.
        if not (Role.GEOFENCE in roles and _FENCE.search(folder.lower())):
            roles.add(_named_role(folder))
    if Role.KEEP_OUT in roles:
        return Role.KEEP_OUT
    if Role.GEOFENCE in roles:
        return Role.GEOFENCE
    return Role.KEEP_OUT if not point and _seems_airspace(own, tags) else None


def is_route(tags: Tags) -> bool:
    """Whether a feature is marked as a target or a tour, as on the maps that we write."""
    labels = [tags.get("role"), tags.get("folder"), *tags.get(FOLDERS, ())[-1:]]
    return any(isinstance(label, str) and label.lower() in _ROUTE_LABELS for label in labels)


def is_result(tags: Tags) -> bool:
    """Whether a feature of a map that we wrote shows what a plan does, and so is no job."""
    return tags.get("role") in ("tour", "piece", "not_covered")


def is_work_area(name: str, tags: Tags) -> bool:
    """Whether an area is named for what is done in it, as a search area is."""
    labels = [name, *_labels(tags), *tags.get(FOLDERS, ())[:1]]
    return any(_WORK.search(label.lower()) for label in labels)


def is_sensitive(name: str, tags: Tags, *, point: bool = False) -> bool:
    """Whether a feature is named like a prison, or a point like a mast: it may be a zone."""
    labels = [name, *_labels(tags), *tags.get(FOLDERS, ())]
    if point and any(_tells_of_danger(plain_key(key), value) for key, value in tags.items()):
        return True
    patterns = (_SENSITIVE, _TALL) if point else (_SENSITIVE,)
    return any(pattern.search(label.lower()) for pattern in patterns for label in labels)


def _labels(tags: Tags) -> Iterator[str]:
    for key, value in tags.items():
        if isinstance(value, str) and _is_label_key(key):
            yield value


@lru_cache(maxsize=4096)
def _is_label_key(key: str) -> bool:
    return plain_key(key) in _NAME_KEYS or bool(_ROLE_KEY.fullmatch(plain_key(key)))


def _flagged_roles(tags: Tags) -> Iterator[Role]:
    """Yield the roles of attributes such as `inclusion: false` and `no_fly: yes`."""
    for key, value in tags.items():
        if role := _named_role(key):
            truth = _TRUTH.get(str(value).lower())
            if truth:
                yield role
            elif truth is not None and plain_key(key) == "inclusion":
                yield Role.KEEP_OUT


@lru_cache(maxsize=4096)
def _named_role(label: str) -> Role | None:
    words = label.lower()
    if _DANGER.search(words):
        return Role.KEEP_OUT
    return Role.GEOFENCE if _FENCE.search(words) else None


def _seems_airspace(labels: list[str], tags: Tags) -> bool:
    titles = tags.get(TITLES, ())
    return (
        any(_AIRSPACE.search(label) for label in (*labels, *tags.get(FOLDERS, ())))
        or any(_named_role(title) is Role.KEEP_OUT for title in titles)
        or any(_tells_of_danger(plain_key(key), value) for key, value in tags.items())
    )


def _tells_of_danger(key: str, value: Any) -> bool:
    if _PERMISSION_KEY.fullmatch(key):
        return _TRUTH.get(str(value).lower()) is False
    if _REMARK_KEY.fullmatch(key):
        return isinstance(value, str) and bool(_DANGER.search(value.lower()))
    return bool(value and _AIRSPACE_KEY.fullmatch(key))
