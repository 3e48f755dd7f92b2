"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from routebound.errors import InputError

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
# Western and Central European Windows, DOS and the old Mac, the likeliest first.
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
# What a wrong one of these leaves in words: a sign between letters, or a capital after a small letter.
_GARBLED = re.compile(
    r"(?<=[^\W\d_])[^\w\x00-\x7f\xa0\xad\xb0\xb4\xb7\u2013\u2014\u2018\u2019\u2026](?=[^\W\d_])"
    r"|(?<=[a-z])[À-ÖØ-ÞŠŽŸŒŤŹ]|(?<=[A-Z])[À-ÖØ-ÞŠŽŸŤ](?=[a-z])|ƒ|(?<=[a-ln-z])[³¹¿\u201a]|[³¹](?=[a-z])|œ(?![ui])|[\ufffd\u2500-\u259f]"
)


class Text(NamedTuple):
    content: str
    notes: tuple[str, ...] = ()


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            # A pipe has no size, so the read itself is limited as well.
            data = b"" if too_large else b"".join(_chunks(file, MAX_FILE_BYTES + 1))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB; "
            "give coordinates instead of a matrix, or build the instance from arrays in Python"
        )
    return data


def _chunks(file: Any, limit: int) -> Iterator[bytes]:
    while limit > 0 and (chunk := file.read(min(limit, 2**20))):
        limit -= len(chunk)
        yield chunk


def decode(data: bytes, encoding: str | None = None) -> Text:
    """Text with plain line ends. A guessed code page comes with a note that says so."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_unicode(data)
    notes: tuple[str, ...] = ()
    if chosen is None and (mended := _without_stray_bytes(data)) is not None:
        data = mended
        chosen = "utf-8"
        notes = ("The text is UTF-8 but for a few characters, which were read as cp1252; check the names.",)
    elif chosen is None:
        chosen = _guess_code_page(data)
        notes = (f"The text is not UTF-8 and was read as {chosen}; if names look wrong, give --encoding.",)
    try:
        content = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: not {chosen} text; save the file as UTF-8") from None
    if "\0" in content:
        raise InputError("not a text file")
    content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Text(content.lstrip("\ufeff").rstrip("\x1a"), notes)


def _unmarked_unicode(data: bytes) -> str | None:
    head = data[:4096]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _without_stray_bytes(data: bytes) -> bytes | None:
    """UTF-8 into which a little has been pasted from a code page, as pure UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text, 0, 1_000_000))
    if len(re.findall("[\x80-\u017f\u2010-\u20ac]", text[:1_000_000])) < 2 * max(strays, 1):
        return None
    return stray.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text).encode()


def _guess_code_page(data: bytes) -> str:
    foreign_lines = b"\n".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    # Detection is unreliable on a few accents among ASCII letters, where cp1252 is by far the likeliest.
    has_foreign_words = any(min(foreign_lines[start : start + 4]) > 127 for start in range(len(foreign_lines) - 3))
    if not has_foreign_words:
        faults = {page: len(_GARBLED.findall(foreign_lines.decode(page, "replace"))) for page in _LATIN_PAGES}
        if clean := [page for page, count in faults.items() if not count]:
            return clean[0]
        if not set(foreign_lines) & {0x81, 0x8D, 0x8F, 0x90, 0x9D}:
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign_lines, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def parse_json(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"the key {key!r} appears twice in one object")
            found[key] = value
        return found

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: nested too deeply, or a number with too many digits") from None


def json_fields(value: Any, place: str) -> dict[str, Any]:
    """A JSON object whose keys are field names, which may come in any letter case."""
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object, not {value!r:.40}")
    return {str(key).strip().lower(): item for key, item in value.items()}


def require_writable(path: PathLike) -> None:
    """Refuse a path now that could not be written after a long solve."""
    target = Path(os.path.realpath(path))
    with _write_errors(path):
        if target.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: the file is read-only")
        if not _is_device(path):
            probe = _beside(target)
            probe.touch()
            probe.unlink()


def write_atomically(path: PathLike, content: str | bytes) -> None:
    data = content.encode("utf-8") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    with _write_errors(path):
        if _is_device(path):
            Path(path).write_bytes(data)
            return
        draft = _beside(target)
        try:
            with open(draft, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def make_folder(path: PathLike) -> None:
    with _write_errors(path):
        Path(path).mkdir(parents=True, exist_ok=True)


def write_folder(path: PathLike, files: Mapping[str, bytes]) -> None:
    """Refuses a folder with other CSV files, since those would be read together with these."""
    make_folder(path)
    if others := sorted(entry.name for entry in Path(path).glob("*.csv") if entry.name not in files):
        raise InputError(f"{path}: the folder already has other tables ({', '.join(others)}); use an empty one")
    for name, data in files.items():
        write_atomically(Path(path, name), data)


def _is_device(path: PathLike) -> bool:
    # Renaming over /dev/null or a pipe would replace it.
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")


@contextmanager
def _write_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
