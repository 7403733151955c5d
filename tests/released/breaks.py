"""Which differences between two descriptions of the surface break a user's program."""

from tests.released.surface import REQUIRED

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NAMED = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def breaks(old, new, place=""):
    """Each way in which `new` is not `old` with additions, in words."""
    found = []
    for name, before in old.items():
        here = f"{place} {name}".strip()
        if name not in new:
            found.append(f"{here} is gone")
        elif name == "methods":
            lost = [f"{here} {method} is gone" for method in before if method not in new[name]]
            kept = [method for method in before if method in new[name]]
            changed = [(m, _signature(before[m], new[name][m])) for m in kept]
            found += lost + [f"{here} {m}: {fault}" for m, faults in changed for fault in faults]
        elif isinstance(before, dict):
            found += breaks(before, new[name], here)
        else:
            rule = _RULES.get(name, _kept if isinstance(before, list) else _same)
            found += [f"{here}: {fault}" for fault in rule(before, new[name])]
    return found


def _same(old, new):
    return [] if old == new else [f"{old!r} became {new!r}"]


def _kept(old, new):
    return [f"{item} is gone" for item in old if item not in new]


def _no_more(old, new):
    return [f"{item} is new, and cannot be left out" for item in new if item not in old]


def _arguments(old, new):
    added = [one for one in new[len(old) :] if "required" in one]
    return _same(old, new[: len(old)]) + _no_more([], added)


def _columns(old, new):
    """Programs read columns by place, but for the last ones, which depend on `--vary`."""
    fixed = [column for column in old if not column.startswith("varied_")]
    return _kept(old, new) or _same(fixed, new[: len(fixed)])


def _signature(old, new):
    old, new = ([parameter.split(" ", 2) for parameter in each] for each in (old, new))
    positional = [parameter for parameter in new if parameter[1] in POSITIONAL]
    named = {parameter[0]: parameter for parameter in new if parameter[1] in NAMED}
    faults, matched = [], []
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            faults += _kept([kind], [parameter[1] for parameter in new])
            continue
        ways = [positional[place] if place < len(positional) else None] * (kind in POSITIONAL)
        ways += [named.get(name)] * (kind in NAMED)
        if None in ways or ways[0] != ways[-1]:
            faults.append(f"{name} is gone or has moved")
        elif default not in (REQUIRED, ways[0][2]):
            faults.append(f"the default of {name} was {default}, and is {ways[0][2]}")
        matched += ways
    required = [one for one in new if one[2] == REQUIRED and not one[1].startswith("VAR_")]
    return faults + _no_more([], [one[0] for one in required if one not in matched])


_RULES = {
    "signature": _signature,
    "columns": _columns,
    "arguments": _arguments,
    "required": _no_more,
    "abstract": _no_more,
}
