"""Files and folders, also packed. A .zip is a folder, in which `net.zip/links.csv` is a path."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from railflow.errors import InputError, suggest
from railflow.formats import code_pages, guards

_CHUNK = 1 << 24  # bytes
_PEEK = 1 << 12
_UTF8_NAMES = 0x800  # the flag of a member of a .zip
# RuntimeError is what zipfile raises for a password, and NotImplementedError for a rare method.
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError)
_CONFINED_TO: ContextVar[Path | None] = ContextVar("confined_to", default=None)


@contextmanager
def confined_to(folder: Path | None) -> Iterator[None]:
    """Read nothing outside this folder, whatever path a file in it names. For this thread."""
    token = _CONFINED_TO.set(folder and folder.resolve())
    try:
        yield
    finally:
        _CONFINED_TO.reset(token)


def is_folder(path: Path) -> bool:
    return path.is_dir() or bool(_archive_among([path]))


def on_disk(path: Path) -> Path:
    """The archive that holds a file, or else the file itself."""
    return _archive_among(path.parents) or path


def _archive_among(paths: Iterable[Path]) -> Path | None:
    return next((path for path in paths if path.suffix.lower() == ".zip" and path.is_file()), None)


def unpacked_name(path: Path) -> Path:
    """links.csv for links.csv.gz or links.csv.zip."""
    packed = path.suffix.lower() == ".gz" or path.name.lower().endswith(".csv.zip")
    return path.with_suffix("") if packed else path


def files_in(folder: Path) -> list[Path]:
    """Leave out hidden files and the lock files of spreadsheets. An archive is listed in depth."""
    archive = _archive_among([folder, *folder.parents])
    with _reporting(folder):
        if archive:
            with zipfile.ZipFile(archive) as packed:
                files = [path for path in _members(packed, archive) if folder in path.parents]
        else:
            files = [path for path in folder.iterdir() if not path.is_dir()]
    return sorted(path for path in files if not path.name.startswith((".", "~$")))


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked."""
    with _reporting(path):
        data = _file(path) if on_disk(path) == path else _member(path)
        return _gunzipped(data, path) if data.startswith(b"\x1f\x8b") else data


def first_bytes(path: Path) -> bytes:
    """Enough of a file to tell its format; nothing if it cannot be read."""
    try:
        if on_disk(path) != path or unpacked_name(path) != path:
            return read_bytes(path)[:_PEEK]
        with path.open("rb") as file:
            return file.read(_PEEK)
    except (InputError, OSError):
        return b""


def missing(path: Path) -> InputError:
    beside = [each.name for each in path.parent.glob("*")]
    return InputError(f"{path} does not exist. {suggest(path.name, beside, 'Check the path.')}")


def _file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    size = path.stat().st_size
    guards.check_size(path, size, guards.FILE_BYTES, "bytes")
    with path.open("rb") as file:
        chunks = [file.read(size)]
        while chunk := file.read(_CHUNK):  # a pipe has no size, so it is counted as it comes
            chunks.append(chunk)
            guards.check_size(path, sum(map(len, chunks)), guards.FILE_BYTES, "bytes")
    return b"".join(chunks)


def _members(packed: zipfile.ZipFile, archive: Path) -> dict[Path, zipfile.ZipInfo]:
    files = [each for each in packed.infolist() if not each.filename.endswith(("/", "\\"))]
    size = sum(each.file_size for each in files)
    guards.check_size(archive, size, guards.UNPACKED_BYTES, "bytes when unpacked")
    names = [name.replace("\\", "/").lstrip("/") for name in _member_names(files)]
    return {archive / name: each for name, each in zip(names, files, strict=True)}


def _member_names(files: list[zipfile.ZipInfo]) -> list[str]:
    """Where a name is not marked as UTF-8, it is in the code page of whoever packed it."""
    unmarked = {}
    for each in files:
        if not (each.flag_bits & _UTF8_NAMES or each.filename.isascii()):
            with suppress(UnicodeError):  # then an extra field has given the true name
                unmarked[each] = each.filename.encode("cp437")  # as zipfile had read it
    encoding = _encoding_of_names(b"\n".join(unmarked.values()))
    return [
        unmarked[each].decode(encoding) if each in unmarked else each.filename for each in files
    ]


def _encoding_of_names(names: bytes) -> str:
    if code_pages.decoded(names, "utf-8") is not None:
        return "utf-8"
    if code_pages.guess(names) == code_pages.WESTERN:
        return "cp437"
    likeliest = [each.encoding for each in code_pages.candidates(names, most=2)]
    # A few letters may read as Korean too, but only Chinese names can say which table a file is.
    if code_pages.CHINESE in likeliest:
        return code_pages.CHINESE
    return likeliest[0] if likeliest else "cp437"


def _member(path: Path) -> bytes:
    archive = on_disk(path)
    with zipfile.ZipFile(archive) as packed:
        if (member := _members(packed, archive).get(path)) is None:
            raise FileNotFoundError
        with packed.open(member) as stream:
            return stream.read(member.file_size + 1)  # never more than it declares


def _gunzipped(data: bytes, path: Path) -> bytes:
    """Counted first, since gzip does not declare a size that can be trusted."""
    size = 0
    with gzip.open(io.BytesIO(data)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            guards.check_size(path, size, guards.UNPACKED_BYTES, "bytes when unpacked")
        stream.seek(0)
        return stream.read(size)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    """Turn what goes wrong in reading or unpacking a file into an InputError."""
    folder = _CONFINED_TO.get()
    if folder and not path.resolve().is_relative_to(folder):
        raise InputError(
            f"{path.name} is not among the files that were handed in. Add it to them, and name "
            "it without a folder.",
            code="outside-folder",
        )
    try:
        yield
    except FileNotFoundError:
        raise missing(path) from None
    except (*_DAMAGE, UnicodeError) as error:
        raise InputError(
            f"{path} cannot be unpacked: it is damaged or has a password ({str(error)[:80]}). "
            "Unpack it yourself, or fetch it again."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}. Check the path and its permissions."
        ) from None
