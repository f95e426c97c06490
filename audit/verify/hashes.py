"""Checks every hash in a workspace, and the chain of manifests. It trusts nothing and stops at nothing."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gridtally.quality.progress import Progress, Tally
from gridtally.store.files import sha256
from gridtally.store.ledger.manifest import Manifest
from gridtally.store.ledger.runs import MANIFEST, RUN_FOLDER, SEAL, run_folders, seal_text
from gridtally.store.workspace import Workspace, check_format


class Fault(NamedTuple):
    """`problem` is changed, missing, stray or different; or corrected, which is no fault (see `Verdict`)."""

    place: str
    problem: str
    detail: str

    def __str__(self) -> str:
        return f"{self.problem}: {self.place}: {self.detail}"


@dataclass
class Verdict:
    """`corrected` is where a replay of an earlier release's run differs, as today's rules are not that release's."""

    head: str | None = None
    runs: int = 0
    files: int = 0
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    corrected: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class _Link:
    """A run's folder as it is found. Only a manifest that matches its seal is believed about its neighbours."""

    folder: Path
    digest: str | None
    seal: bytes | None
    manifest: Manifest | None

    @classmethod
    def read(cls, folder: Path) -> "_Link":
        text, seal = _bytes(folder / MANIFEST), _bytes(folder / SEAL)
        try:
            manifest = Manifest.model_validate_json(text or b"")
        except ValueError:
            manifest = None
        return cls(folder, None if text is None else hashlib.sha256(text).hexdigest(), seal, manifest)

    @property
    def number(self) -> int:
        return int(self.folder.name.partition("_")[0])

    @property
    def place(self) -> str:
        return f"runs/{self.folder.name}"

    @property
    def trusted(self) -> Manifest | None:
        return self.manifest if self.digest and self.seal == seal_text(self.digest) else None


def verify(workspace: Workspace, kept_head: str | None = None, progress: Progress = lambda _: None) -> Verdict:
    """`kept_head` is a head, or the start of one, that was noted earlier. It must still be in the chain."""
    # Read before the runs are listed, so that a run published meanwhile is no fault.
    stamp = (_bytes(workspace.root / "scratch" / "warehouse.stamp") or b"").partition(b" ")[0].decode(errors="replace")
    entries = sorted(workspace.runs.glob("*"))
    links = [_Link.read(folder) for folder in run_folders(workspace)]
    verdict = Verdict(links[-1].digest if links else None, len(links))
    verdict.faults += (
        Fault(f"runs/{entry.name}", "stray", "it is not a run.")
        for entry in entries
        if not RUN_FOLDER.fullmatch(entry.name)
    )
    tally = Tally(progress, "Checking hashes", sum(map(_size, _recorded_files(workspace, links))))
    for before, link, after in zip([None, *links], links, [*links[1:], None], strict=False):
        verdict.faults += [*_gap(before, link), *_manifest_faults(link, after), *_part_faults(link, tally)]
        verdict.files += len(link.manifest.parts) + 1 if link.manifest else 0
    _check_originals(workspace, links, verdict, tally)
    tally.finish()
    digests = [link.digest for link in links if link.digest]
    if len(stamp) == 64 and stamp not in digests and all(link.trusted for link in links[-1:]):
        verdict.faults.append(_lost_head(links, f"this workspace last published {stamp}"))
    if kept_head and not any(digest.startswith(kept_head) for digest in digests):
        verdict.faults.append(_lost_head(links, f"the head that you gave is {kept_head}"))
    return verdict


def _recorded_files(workspace: Workspace, links: list[_Link]) -> set[Path]:
    files: set[Path] = set()
    for link in links:
        if link.manifest:
            files |= {link.folder / part.path for part in link.manifest.parts}
            hashes = {digest for source in link.manifest.sources for digest in (source.file_hash, source.archive_hash)}
            files |= {workspace.original(digest) for digest in hashes if digest}
    return files


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except (OSError, ValueError):
        return 0


def _bytes(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _lost_head(links: list[_Link], witness: str) -> Fault:
    place = f"the run after {links[-1].place}" if links else "runs/"
    return Fault(place, "missing", f"{witness}, and no run has that hash. The last runs were removed or rewritten.")


def _gap(before: _Link | None, link: _Link) -> Iterator[Fault]:
    expected = before.number + 1 if before else 1
    if link.number < expected:
        yield Fault(link.place, "stray", f"there can be no other run with the number {link.number}.")
    for number in range(expected, min(link.number, expected + 1000)):
        name = link.trusted.previous_run if link.trusted and number == link.number - 1 else None
        yield Fault(f"runs/{name or f'{number:06d}_*'}", "missing", f"run number {number} has been removed.")


def _manifest_faults(link: _Link, after: _Link | None) -> Iterator[Fault]:
    place = f"{link.place}/{MANIFEST}"
    follows = after.trusted if after and after.number == link.number + 1 else None
    if link.digest is None:
        yield Fault(place, "missing", "it is gone or cannot be read, so the run's files cannot be checked.")
    elif follows and after and follows.previous != link.digest:
        yield Fault(place, "changed", f"its hash is not the one that {after.place}/{MANIFEST} recorded.")
    elif link.seal is not None and link.seal != seal_text(link.digest):
        if follows:
            yield Fault(f"{link.place}/{SEAL}", "changed", "the next run confirms the manifest, and this does not.")
        else:
            yield Fault(place, "changed", f"it does not match {SEAL} beside it. One of the two was altered.")
    elif link.manifest is None:
        yield Fault(place, "changed", "it is not a manifest that this gridtally can read.")
    elif link.trusted:
        check_format(link.manifest.format_version, place)
        name = f"{link.manifest.sequence:06d}_{link.manifest.run_id}"
        if name != link.folder.name:
            yield Fault(link.place, "changed", f"its manifest says that it is {name}.")
        if link.number == 1 and link.manifest.previous:
            yield Fault(place, "changed", "it is the first run, and yet it follows another.")
    if link.seal is None:
        yield Fault(f"{link.place}/{SEAL}", "missing", "it is gone or cannot be read.")


def compared(path: Path | None, place: str, recorded: str, what: str) -> Iterator[Fault]:
    try:
        if path is None or not path.is_file():
            yield Fault(place, "missing", f"{what} is gone.")
        elif sha256(path) != recorded:
            yield Fault(place, "changed", f"{what} no longer has the hash that was recorded.")
    except OSError as error:
        yield Fault(place, "missing", f"{what} cannot be read ({error.strerror}).")


def _part_faults(link: _Link, tally: Tally) -> Iterator[Fault]:
    if link.manifest is None:
        return
    found = {path.relative_to(link.folder).as_posix(): path for path in link.folder.rglob("*") if not path.is_dir()}
    for part in link.manifest.parts:
        yield from compared(
            found.get(part.path), f"{link.place}/{part.path}", part.sha256, f"this file of {part.table}"
        )
        tally.add(_size(link.folder / part.path))
    for name in sorted(found.keys() - {MANIFEST, SEAL, *(part.path for part in link.manifest.parts)}):
        yield Fault(f"{link.place}/{name}", "stray", "the run's manifest does not list it.")


def _check_originals(workspace: Workspace, links: list[_Link], verdict: Verdict, tally: Tally) -> None:
    names: dict[str, str] = {}
    for source in (source for link in links if link.manifest for source in link.manifest.sources):
        names |= {source.archive_hash or "": f"the archive that held {source.file}", source.file_hash: source.file}
    names.pop("", None)  # A file that could not be opened was never kept.
    found = {path.relative_to(workspace.root).as_posix(): path for path in workspace.root.glob("originals/**/*")}
    for digest, name in names.items():
        place = f"originals/{digest[:2]}/{digest}"
        verdict.faults += compared(found.pop(place, None), place, digest, f"the original of {name}")
        tally.add(_size(workspace.original(digest)))
    verdict.files += len(names)
    for place, path in sorted(found.items()):
        if path.is_dir():
            continue
        if path != workspace.original(path.name) or list(compared(path, place, path.name, "it")):
            verdict.faults.append(Fault(place, "stray", "no run names it, and its name is not its hash."))
        else:
            verdict.notes.append(f"{place} is intact, but no run names it. An ingest that stored nothing leaves these.")
