"""The recordings that a folder stands for."""

import os
import re
import zipfile
from pathlib import Path

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._detect import OWN_SUFFIXES, module_for
from vibshock.io._guard import NotARecording
from vibshock.io.formats.plugins import plugins_for

_WORKBOOK = re.compile(r"\.(xls[xmb]?|ods)")
_MOSTLY_SAMPLES = re.compile(r"\.(csv|tsv|dat|asc|raw|bin|pcm|mdf)")
_NEVER_SAMPLES = re.compile(
    r"\.(md|rst|tex|json|xml|html?|svg|ya?ml|toml|ini|cfg|py|ipynb|m|r|sh|bat|pdf|docx?|odt|pptx?"
    r"|png|jpe?g|gif|bmp|tiff?|heic|mp4|mov|avi|mkv|fig|db|lnk|md5|sha\d+|tdms_index|bak|tmp"
    r"|p[bgpn]m|webp|eps|ico)"
)
_PAPERWORK = re.compile(r"(?i)(read_?me|licen[cs]e|copying|changelog|(md5|sha\d+)sums?)(\.txt)?")
_OWN_RESULTS = re.compile(rb"(\xef\xbb\xbf)?file[,;\t].*\bchannel[,;\t]")


def recordings_in(folder: str | os.PathLike[str]) -> list[str]:
    """The paths of the recordings in a folder, in natural order: "run2" before "run10".

    Subfolders, hidden files and files of other kinds are passed over. A damaged recording is
    listed, so that opening it says what is wrong.

    Args:
        folder: The folder to look in.

    Returns:
        Paths that begin with `folder`.

    Raises:
        RecordingError: The folder holds no recording.

    Example:
        >>> for name in ("run10.npy", "run2.npy"):
        ...     np.save(name, np.ones(100))
        >>> [path[2:] for path in vs.io.recordings_in(".")]
        ['run2.npy', 'run10.npy']
    """
    return folder_members(folder, ReadOptions())


def folder_members(folder: str | os.PathLike[str], options: ReadOptions) -> list[str]:
    """`recordings_in` for files that are to be read with `options`."""
    folder = os.fsdecode(folder)
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not entry.name.startswith((".", "~$"))]
    entries.sort(key=lambda entry: _natural(entry.name))
    # A link that leads nowhere may stand for a recording.
    files = [e.path for e in entries if e.is_file() or not os.path.exists(e.path)]
    if found := [file for file in files if _is_recording(Path(file), options)]:
        return found
    inner = next((entry.path for entry in entries if entry.is_dir()), None)
    advice = f"; subfolders such as {inner} are read only where they are named" if inner else ""
    raise RecordingError(
        f"{folder}: expected recordings in the folder, found {len(files)} other files{advice}"
    )


def _natural(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"(\d+)", os.path.splitext(name)[0].casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def _is_recording(path: Path, options: ReadOptions) -> bool:
    suffix = path.suffix.lower()
    if suffix in OWN_SUFFIXES or _WORKBOOK.fullmatch(suffix) or plugins_for(suffix):
        return options.dtype is None
    if _NEVER_SAMPLES.fullmatch(suffix) or _PAPERWORK.fullmatch(path.name):
        return False
    try:
        with path.open("rb") as file:
            head = file.read(1024)
        if _OWN_RESULTS.match(head):
            return False
        if options.dtype is not None:
            return suffix in (".raw", ".bin", ".pcm") or not _is_text(head)
        _check_content(path, options)
    except NotARecording:
        if _MOSTLY_SAMPLES.fullmatch(suffix):
            why = "passed over, since it holds no table of numbers or known format"
            warn(why, "left_out", file=str(path))
        return False
    except (OSError, ValueError, zipfile.BadZipFile):
        pass  # opening it gives the reason
    return True


def _is_text(head: bytes) -> bool:
    return not re.search(rb"[\x00-\x08\x0e-\x1a]", head)


def _check_content(path: Path, options: ReadOptions) -> None:
    module = module_for(path)
    if module == "npz":
        with zipfile.ZipFile(path) as archive:
            if not any(name.endswith(".npy") for name in archive.namelist()):
                raise NotARecording
    elif module == "delimited":
        from vibshock.io.formats import delimited

        delimited.check_is_table(path, options)
