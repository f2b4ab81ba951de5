"""Telling females and males by their labels."""

from collections.abc import Collection, Iterable

from fishsim.data.tables import names

_LABELS = {
    "female": "f fem female females femelle femelles femmina femmine fêmea fêmeas hembra hembras weiblich "
    "weibchen vrouw vrouwtje vrouwelijk hun hunn hunner hona honor naaras hrygna samica samice dişi betina "
    "самка самки 雌 雌性 メス 암컷",
    "male": "m masc male males maschio maschi macho machos männlich maennlich männchen man mannetje "
    "mannelijk han hann hanner hane hanar koiras uros hængur samiec samec erkek jantan "
    "самец самцы 雄 雄性 オス 수컷",
}
_SEX_OF = {names.key(label): sex for sex, labels in _LABELS.items() for label in labels.split()}
_SIGNS = {"♀": "female", "♂": "male"}
_FEMALE_BESIDE_M = ("h", "v", "w")
"""For hembra, vrouw and weiblich. Beside F they are something else, such as hermaphrodites."""
_MOST_LABELS = 10
_HEADER = "sex sexes gender sexe sexo sesso geschlecht geslacht kjønn kjonn køn kön kyn sukupuoli пол 性別"
_HEADERS = set(names.words(_HEADER))


def by_sex(labels: Iterable[str]) -> dict[str, list[str]]:
    """Return the labels that mean female, and those that mean male. Codes such as 1 and 2 mean neither."""
    keys = {label: names.key(label) for label in labels}
    meant = {label: _SIGNS.get(label[:1]) or _SEX_OF.get(key) for label, key in keys.items()}
    found = {sex: [label for label in keys if meant[label] == sex] for sex in _LABELS}
    if not found["female"] and "m" in keys.values():
        found["female"] = [label for label, key in keys.items() if key in _FEMALE_BESIDE_M]
    return found


def spells_sexes(cells: Collection[object]) -> bool:
    """Say whether a column's few labels spell out both sexes. F and M alone may be gears or seasons."""
    if len(cells) > _MOST_LABELS:
        return False
    return all(by_sex(label for label in map(str, cells) if len(label) > 1 or label in _SIGNS).values())


def names_sex(header: str) -> bool:
    return any(word in _HEADERS or word.startswith("sex") for word in names.words(header))
