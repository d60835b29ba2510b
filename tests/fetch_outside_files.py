"""Fetch the public files that the tests read under WELDPEAK_TEST_DATA.

    python -m tests.fetch_outside_files FOLDER

`outside_files.csv` lists them. It needs nothing but the standard library.
"""

import argparse
import csv
import hashlib
import http.client
import io
import os
import sys
import urllib.error
import urllib.parse
import urllib.request
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

TABLE = Path(__file__).with_name("outside_files.csv")
GITHUB = "https://github.com"
_TIMEOUT_S = 60


class FetchError(Exception):
    """A file could not be had as the table describes it."""


@dataclass(frozen=True)
class OutsideFile:
    """One row of the table.

    Attributes
    ----------
    target : str
        Where the tests expect the file, within the folder.
    repository, commit, path : str
        Its origin. A path that ends in ``.zip`` is an archive, of which the member with the checksum is kept.
    sha256 : str
        The checksum of the target, in hexadecimal.
    """

    target: str
    repository: str
    commit: str
    path: str
    sha256: str

    def url(self, base: str) -> str:
        """Its address on GitHub, or on a mirror at `base` with the same layout."""
        return f"{base.rstrip('/')}/{self.repository}/raw/{self.commit}/{urllib.parse.quote(self.path)}"


def read_table(table: Path) -> list[OutsideFile]:
    """The rows of a CSV file whose columns are the attributes of `OutsideFile`."""
    with table.open(encoding="utf-8", newline="") as file:
        return [OutsideFile(**row) for row in csv.DictReader(file)]


def fetch(file: OutsideFile, folder: Path, base: str) -> bool:
    """Put one file into the folder, unless it is there and right. Returns whether it was fetched."""
    target = folder / file.target
    if target.is_file() and _sha256(target.read_bytes()) == file.sha256:
        return False
    url = file.url(base)
    download = _download(url)
    contents = _members(download, url) if file.path.endswith(".zip") else [download]
    by_checksum = {_sha256(content): content for content in contents}
    if file.sha256 not in by_checksum:
        raise FetchError(f"{url} gave SHA-256 {', '.join(by_checksum) or 'none'}, but {file.sha256} is expected")
    _write_whole(target, by_checksum[file.sha256])
    return True


def main(arguments: list[str] | None = None) -> int:
    """Fetch all files, going on past any that fail. Returns the exit status: 1 if one did."""
    parser = argparse.ArgumentParser(prog="python -m tests.fetch_outside_files", description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where to put them; made if need be")
    parser.add_argument("--base", default=GITHUB, help="the address of a mirror to use instead of %(default)s")
    parser.add_argument("--table", type=Path, default=TABLE, help="another list of files")
    options = parser.parse_args(arguments)

    files = read_table(options.table)
    fetched = 0
    failed = 0
    for file in files:
        try:
            if fetch(file, options.folder, options.base):
                fetched += 1
                print(f"Fetched {file.target}", flush=True)
        except (FetchError, OSError) as error:
            failed += 1
            print(f"Could not fetch {file.target}: {error}", file=sys.stderr)

    print(f"{fetched} fetched, {len(files) - fetched - failed} already right, {failed} failed.")
    if failed:
        print("Run the command again to retry the files that failed.", file=sys.stderr)
        return 1
    print(f"Set WELDPEAK_TEST_DATA to {options.folder.resolve()} for the tests to use them.")
    return 0


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _download(url: str) -> bytes:
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
            return response.read()
    except urllib.error.HTTPError as error:
        error.close()
        raise FetchError(f"{url} answered {error.code} {error.reason}") from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise FetchError(f"{url} could not be read: {error}") from error


def _members(archive: bytes, url: str) -> list[bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as opened:
            return [opened.read(name) for name in opened.namelist()]
    except (zipfile.BadZipFile, zlib.error) as error:
        raise FetchError(f"{url} is no readable zip archive: {error}") from error


def _write_whole(target: Path, content: bytes) -> None:
    """Write under another name and then rename, so that an interruption leaves no part of a file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.stem}.{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


if __name__ == "__main__":
    sys.exit(main())
