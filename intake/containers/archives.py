"""Zips to their members, and gzip to its bytes. A member's name is only a label: it never becomes a path."""

import gzip
import lzma
import shutil
import tempfile
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from gridtally.intake.containers import limits
from gridtally.intake.reading import Member
from gridtally.quality.findings import Finding, Refusal

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_MAGIC = b"\x1f\x8b"
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip, or the older Excel format
DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, ValueError)


def is_litter(name: str) -> bool:
    """Whether an operating system or an office program left this file behind."""
    path = PurePosixPath(name.replace("\\", "/"))
    known = path.name.lower() in ("thumbs.db", "desktop.ini")
    return known or "__MACOSX" in path.parts or path.name.startswith((".", "~$"))


def unpack(path: Path, name: str, into: Path) -> list[Member]:
    """The files to read: a zip's members in name order, written under `into`, or else the file itself."""
    members = _Unpacking(name, into).members(path, name, depth=1)
    if not members:
        raise Refusal(Finding("refused", "empty_file", "The zip holds no files. Download it again.", name))
    return members


def contents(member: Member, most: int | None = None) -> bytes:
    """A file's bytes, less any gzip; with `most`, only so many."""
    try:
        size = member.path.stat().st_size
        limits.check_unpacked(member.name, size, size, limits.FILE_BYTES)
        with member.path.open("rb") as file:
            packed = file.read(2) == GZIP_MAGIC
            file.seek(0)
            if not packed:
                return file.read(most)
            with gzip.open(file) as stream:
                pieces, total = [], 0
                while (most is None or total < most) and (piece := stream.read(most or 2**23)):
                    pieces.append(piece)
                    total += len(piece)
                    limits.check_unpacked(member.name, total, size, limits.FILE_BYTES)
                return b"".join(pieces)
    except (*DAMAGE, OSError) as error:
        raise _unreadable(member.name, error) from error


def _unreadable(name: str, error: Exception) -> Refusal:
    if isinstance(error, OSError) and error.strerror:
        return Refusal(Finding("refused", "unreadable_file", f"It cannot be read: {error.strerror}.", name))
    cause = f"The archive is damaged or cut short ({error}). Download or pack it again."
    return Refusal(Finding("refused", "unreadable_file", cause, name))


@dataclass
class _Unpacking:
    """One zip and those inside it, which share its allowance."""

    name: str
    into: Path
    packed: int = 0
    size: int = 0
    count: int = 0

    def members(self, path: Path, name: str, depth: int) -> list[Member]:
        try:
            with path.open("rb") as file:
                if not file.read(4).startswith(ZIP_MAGIC):
                    return [Member(name, path)]
                self.packed = self.packed or path.stat().st_size
                with zipfile.ZipFile(file) as archive:
                    if WORKBOOK_PARTS & set(archive.namelist()):
                        return [Member(name, path)]
                    return self._extract(archive, name, depth)
        except (*DAMAGE, OSError) as error:
            raise _unreadable(name, error) from error

    def _extract(self, archive: zipfile.ZipFile, name: str, depth: int) -> list[Member]:
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and not is_litter(entry.filename)]
        # zipfile yields no more than an entry's declared size, so declared sizes can be trusted.
        self.size += sum(entry.file_size for entry in entries)
        self.count += len(entries)
        limits.check_unpacked(self.name, self.size, self.packed, limits.UNPACKED_BYTES)
        if self.count > limits.MEMBERS:
            raise limits.exceeded(self.name, f"It holds more than {limits.MEMBERS:,} files")
        if depth > limits.NESTING:
            raise limits.exceeded(self.name, f"Its zips are nested more than {limits.NESTING} deep")
        self.into.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(dir=self.into))
        found, labels = [], set()
        for number, entry in enumerate(sorted(entries, key=lambda entry: entry.filename)):
            parts = [part for part in entry.filename.replace("\\", "/").split("/") if part not in ("", ".", "..")]
            label = "/".join([name, *parts])
            if label in labels:  # a zip may hold one name twice
                label = f"{label} ({number + 1})"
            labels.add(label)
            if entry.flag_bits & 1:
                raise Refusal(Finding("refused", "unreadable_file", "It has a password. Unzip it first.", label))
            with archive.open(entry) as packed, (folder / str(number)).open("wb") as out:
                shutil.copyfileobj(packed, out)
            found += self.members(folder / str(number), label, depth + 1)
        return found
