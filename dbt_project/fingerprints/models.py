"""A hash of the SQL that each market's rows come from, which no comment, layout, description or test alters."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from gridtally.dbt_project.files import CONTRACTS, without_tests
from gridtally.store.staleness.releases import SHARED

STUDIES = "studies"
# Only dbt on its own reads it, and it names every market's models.
LISTED = "listed_market_models"
PROSE = ("description", "meta", "docs")

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TAG = rf"""\{{[{{%](?:[^'"%}}]++|{_QUOTED}|(?![%}}]\}}).)*+[%}}]\}}"""
# A comment with Jinja in it is kept, since dbt runs that all the same.
_PIECE = re.compile(
    rf"""(?P<tag>{_TAG})
    | (?P<note>\{{\#.*?\#\}})
    | (?P<space>(?:\s|--(?:(?!\{{[{{%\#])[^\n])*+(?:\n|\Z)|/\*(?:(?!\{{[{{%\#]).)*?\*/)++)
    | --[^\n]*\n? | '(?:[^'{{]++|{_TAG}|\{{)*+' | "[^"\n]*" | [^-/'"{{\s]++ | .""",
    re.DOTALL | re.VERBOSE,
)
_QUOTED_OR_SPACE = re.compile(rf"({_QUOTED})|\s+", re.DOTALL)
_MACRO = re.compile(r"\{%[-+]? ?(macro|test) (\w+).*?\{%[-+]? ?end\1 ?[-+]?%\}", re.DOTALL)
_WORD = re.compile(r"\w+")
_NAMED = re.compile(r"""['"](\w+)(?=['"])""")


def model_fingerprints(folder: Path) -> dict[str, str]:
    """For what all markets share, for each market and for the contracts: its models, and whatever those name."""
    texts: dict[str, str] = defaultdict(str)
    own: dict[str, set[str]] = defaultdict(set)
    for name, content in without_tests(folder).items():
        path = PurePosixPath(name)
        if path.suffix == ".sql" and path.parts[0] == "macros":
            for macro in _MACRO.finditer(sql := bare(content)):
                if macro[1] == "macro" and macro[2] != LISTED:
                    texts[f"macro {macro[2]}"] += macro[0]
            if materializations := _MACRO.sub("", sql).strip():
                texts[name] = materializations
                own[SHARED].add(name)
        elif path.suffix == ".sql":
            texts[f"model {path.stem}"] += f"{path.parent} {bare(content)}"
            own[_owner(path)].add(f"model {path.stem}")
        elif len(path.parts) == 1:
            texts[name] = json.dumps(content, sort_keys=True, default=str)
            own[SHARED].add(name)
        elif path.suffix != ".md":
            for key, settings in _settings(content):
                texts[key] += settings
                own[SHARED] |= {key} if key.startswith("source ") else set()
    uses = {key: (_uses(text) & texts.keys()) - {key} for key, text in texts.items()}
    # dbt calls some macros by their names alone, so one that nothing else calls counts for all.
    own[SHARED] |= {key for key in texts if key.startswith("macro ")}.difference(*uses.values())
    own.pop(STUDIES, None)
    shared = _reached(own.pop(SHARED), uses)
    reached = {SHARED: shared} | {owner: _reached(keys, uses) - shared for owner, keys in own.items()}
    return {owner: _hash({key: texts[key] for key in keys}) for owner, keys in reached.items()}


def bare(sql: str) -> str:
    """Without comments, and with one space for any white space outside quotes."""
    pieces = [" "]
    for piece in _PIECE.finditer(sql):
        if piece["tag"]:
            pieces.append(_QUOTED_OR_SPACE.sub(lambda found: found[1] or " ", piece[0]))
        elif not (piece["space"] or piece["note"]):
            pieces.append(piece[0])
        elif piece["space"] and pieces[-1] != " ":
            pieces.append(" ")
    return "".join(pieces).strip()


def _owner(path: PurePosixPath) -> str:
    folders = path.parts[1:-1]
    if folders[1:] and folders[0] == "markets":
        return folders[1]
    return folders[0] if folders[:1] in ((CONTRACTS,), (STUDIES,)) else SHARED


def _settings(content: Mapping[str, Any]) -> Iterable[tuple[str, str]]:
    """What a YAML file sets for models and sources. To list one, or to describe it, sets nothing."""
    for kind in ("model", "source"):
        for entry in _without_prose(content.get(f"{kind}s", [])):
            yield f"{kind} {entry['name']}", json.dumps(entry, sort_keys=True, default=str)


def _without_prose(entry: Any) -> Any:
    if isinstance(entry, list):
        kept = map(_without_prose, entry)
        return [each for each in kept if not (isinstance(each, dict) and list(each) == ["name"])]
    if isinstance(entry, dict):
        values = {key: _without_prose(value) for key, value in entry.items() if key not in PROSE}
        return {key: value for key, value in values.items() if value not in ({}, [])}
    return entry


def _uses(text: str) -> set[str]:
    """More than it calls, at worst: any word may be a macro, and any quoted word a model."""
    return {f"macro {word}" for word in set(_WORD.findall(text))} | {f"model {word}" for word in _NAMED.findall(text)}


def _reached(keys: set[str], uses: Mapping[str, set[str]]) -> set[str]:
    reached = set(keys)
    while keys := {used for key in keys for used in uses[key]} - reached:
        reached |= keys
    return reached


def _hash(texts: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(texts, sort_keys=True).encode()).hexdigest()[:16]
