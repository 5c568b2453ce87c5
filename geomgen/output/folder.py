"""The output folder: files are written aside, and put in place only when all are whole."""

import errno
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from geomgen.errors import OutputError, SpecError

_STAGING = ".geomgen-unfinished-"
_LOCK = ".geomgen-lock"
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def file_stem(name: str) -> str:
    """A user's name made safe as the start of a file's name, on any system."""
    safe = "".join(c if c.isprintable() and c not in '<>:"/\\|?*' else "_" for c in name)
    safe = safe.encode()[:120].decode(errors="ignore").strip(" .") or "model"
    return f"_{safe}" if _WINDOWS_DEVICES.fullmatch(safe) else safe


def output_folder(name: str, out: str | Path | None) -> Path:
    return Path("out", file_stem(name)) if out is None else Path(out)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and keep other runs out of it. Failures to write become clear errors."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(folder / _LOCK, timeout=0)
            lock.acquire()
        except Timeout:
            raise SpecError(
                f"Another run is writing to {folder}. Wait, or give another -o."
            ) from None
        except OSError as error:
            failure = OutputError if error.errno == errno.ENOSPC else SpecError
            raise failure(
                f"Cannot write to {folder}: {error.strerror}. Give another -o."
            ) from error
        try:
            yield
        except OSError as error:
            raise OutputError(
                f"{error.strerror or error}: {error.filename or folder}. "
                f"The earlier files in {folder} are as they were."
            ) from error
        finally:
            with suppress(OSError):
                (folder / _LOCK).unlink()
            lock.release()
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def staging(folder: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    with locked(folder), publishing(folder, inputs) as aside:
        yield aside


@contextmanager
def publishing(folder: Path, inputs: Collection[Path]) -> Iterator[Path]:
    """A place to write in. On success its files move into the locked folder, summary.json last."""
    for abandoned in folder.glob(f"{_STAGING}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as name:
        yield Path(name)
        written = sorted(Path(name).iterdir(), key=lambda path: path.name == "summary.json")
        for path in written:
            refuse_to_overwrite(folder / path.name, inputs)
        with _interrupts_deferred():
            for path in written:
                path.replace(folder / path.name)


def write_whole(path: Path, content: bytes) -> None:
    """Write one file so that it is never seen half-written."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".geomgen-", dir=path.parent) as name:
            (Path(name) / "file").write_bytes(content)
            (Path(name) / "file").replace(path)
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}.") from error


def refuse_to_overwrite(target: Path, inputs: Collection[Path]) -> None:
    if target.is_dir():
        raise SpecError(f"{target} is a folder, where a file must be written. Give another -o.")
    if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
        raise SpecError(f"{target} is an input, and would be overwritten. Give another -o or name.")


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Old and new files must not be left mixed, so Ctrl-C waits for the last rename."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if caught:
        signal.raise_signal(caught[0])
