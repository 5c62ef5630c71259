"""From archives and XML files to the profiles of one model, unpacked within limits."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import listing
from gridmaint.files.text import read_bytes

MAX_UNPACKED_MB = 250
MAX_MEMBERS = 1000
_MOST_NESTED = 3  # each profile is often zipped by itself, inside the model's archive

# By the name in a header's `Model.profile`. Diagrams, dynamics and solved states are not needed.
_KINDS = {
    "EquipmentBoundary": "boundary",
    "TopologyBoundary": "boundary",
    "EquipmentCore": "EQ",
    "CoreEquipment": "EQ",
    "SteadyStateHypothesis": "SSH",
    "Topology": "TP",
    "GeographicalLocation": "GL",
}
_MODEL = "A model has an EQ, an SSH and usually a TP file."


@dataclass(frozen=True)
class Profile:
    source: str  # for messages
    kind: str
    model: str
    depends_on: tuple[str, ...]
    is_version_3: bool
    xml: bytes = field(repr=False)


def model_profiles(own: Sequence[Path], beside: Sequence[Path], notices: list[Notice]) -> list[Profile]:
    """Those of `own`; and if they depend on a boundary set that they lack, the one in `beside`."""
    unpacker = _Unpacker()
    profiles = unpacker.profiles(own)
    kinds = {each.kind for each in profiles}
    if kinds == {"boundary"}:
        raise GridmaintError(
            "is a boundary set, and no grid. Give the model's archive, with this one beside it."
        )
    if lacking := [kind for kind in ("EQ", "SSH") if kind not in kinds]:
        if not kinds:
            raise GridmaintError(
                "holds no CGMES profile and no PyPSA network. Give an archive or a folder of CGMES files "
                "(.xml or .zip), or the unpacked folder that has PyPSA's buses.csv."
            )
        raise GridmaintError(
            f"lacks its {listing(lacking)} profile. {_MODEL} Put them in one folder or archive."
        )
    wanted = {model for each in profiles for model in each.depends_on} - {each.model for each in profiles}
    if "boundary" in kinds or not wanted:
        return profiles
    sets = {file: [each for each in unpacker.profiles([file]) if each.kind == "boundary"] for file in beside}
    named = {file: found for file, found in sets.items() if any(each.model in wanted for each in found)}
    chosen = {file: found for file, found in (named or sets).items() if found}
    if chosen:
        notices.append(note("boundary_set", f"The boundary set is {listing(file.name for file in chosen)}."))
    return [*profiles, *(each for found in chosen.values() for each in found)]


class _Unpacker:
    """Keeps count of all that has been unpacked, however it was nested."""

    def __init__(self) -> None:
        self._bytes = self._members = 0

    def profiles(self, files: Sequence[Path]) -> list[Profile]:
        """A folder may hold a file both packed and unpacked; it counts once."""
        found: dict[bytes, Profile] = {}
        for file in files:
            data = read_bytes(file, MAX_UNPACKED_MB)
            self._count(len(data) if file.suffix.lower() == ".xml" else 0)
            for name, xml in self._xml_files(file.name, data, depth=0):
                with blaming(name):
                    if profile := _profile(name, xml):
                        found.setdefault(xml, profile)
        return list(found.values())

    def _xml_files(self, name: str, data: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        if not name.lower().endswith(".zip"):
            yield name, data
            return
        if depth == _MOST_NESTED:
            raise GridmaintError(f"has archives more than {_MOST_NESTED} deep. Unpack them into one folder.")
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
            for member in sorted(archive.infolist(), key=lambda each: each.filename):
                path = PurePosixPath(member.filename)
                if path.suffix.lower() in (".xml", ".zip") and not path.name.startswith("."):
                    self._count(member.file_size)
                    with archive.open(member) as packed:
                        yield from self._xml_files(path.name, packed.read(member.file_size), depth + 1)
        except GridmaintError:
            raise
        except Exception as error:  # zipfile and each decompressor have errors of their own
            raise GridmaintError(
                f"{name} is damaged, has a password, or is no zip archive. Copy it again, or unpack it."
            ) from error

    def _count(self, size: int) -> None:
        self._bytes, self._members = self._bytes + size, self._members + 1
        if self._bytes > MAX_UNPACKED_MB * 1e6 or self._members > MAX_MEMBERS:
            raise GridmaintError(
                f"unpacks to over the limit of {MAX_UNPACKED_MB} MB or {MAX_MEMBERS:,} files. "
                "Keep only the EQ, SSH, TP and GL profiles of the area under study."
            )


def _profile(name: str, xml: bytes) -> Profile | None:
    """None for a file that is not needed. All of one that is must be well formed."""
    from lxml import etree

    profile = None
    try:
        for _, element in etree.iterparse(io.BytesIO(xml), resolve_entities=False):
            if element.tag.endswith("}FullModel"):
                if element.getroottree().docinfo.doctype:
                    raise GridmaintError("has a DOCTYPE, which CGMES does not use. Export the model again.")
                words = re.findall(
                    r"\w+", " ".join(each.text or "" for each in element.findall("{*}Model.profile"))
                )
                if not (kind := next((_KINDS[word] for word in words if word in _KINDS), None)):
                    return None
                models = ("".join(each.values()) for each in element.findall("{*}Model.DependentOn"))
                is_new = any("CIM100" in space for space in element.nsmap.values())
                profile = Profile(name, kind, "".join(element.values()), tuple(models), is_new, xml)
            elif profile and len(element):
                element.clear()
    except etree.XMLSyntaxError as error:
        raise GridmaintError(f"is not valid XML ({error.msg}). Copy or export it again.") from None
    return profile
