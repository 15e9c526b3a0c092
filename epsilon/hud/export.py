"""Screenshots and videos, with no display. A file appears whole or not at all."""

import contextlib
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import imageio_ffmpeg
import pygame

from epsilon.core.errors import InputError

PICTURE_FORMATS = (".png", ".jpg", ".jpeg")
FRAME_RATES = {".mp4": 20, ".gif": 10}  # by default, for each format of video
GIF_COLOURS = 128


def save_picture(picture: pygame.Surface, file: Path) -> None:
    with _replacing(file) as draft:
        try:
            pygame.image.save(picture, draft)
        except pygame.error as error:
            raise OSError(f"cannot write {file}: {error}") from None


def save_video(pictures: Iterable[pygame.Surface], size: tuple[int, int], rate: int, file: Path) -> None:
    """MP4 or GIF, by the file's ending. Memory does not grow with the length."""
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "{}x{}".format(*size), "-r", str(rate), "-i", "-"]
    frames = (pygame.image.tobytes(picture, "RGB") for picture in pictures)
    with _replacing(file) as draft:
        if draft.suffix == ".mp4":
            # Players want even sides and 4:2:0 colour.
            codec = ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p", "-c:v", "libx264"]
            quality = ["-crf", "18", "-preset", "veryfast", "-movflags", "+faststart"]
            _ffmpeg(draft.parent, [*source, *codec, *quality, draft.name], frames)
        else:
            # One palette must fit all frames, so they are kept on disk while it is found.
            lossless = ["-c:v", "libx264rgb", "-qp", "0", "-preset", "ultrafast", "frames.mkv"]
            colours = ["-vf", f"palettegen=max_colors={GIF_COLOURS}", "palette.png"]
            _ffmpeg(draft.parent, [*source, *lossless, *colours], frames)
            both = ["-i", "frames.mkv", "-i", "palette.png"]
            _ffmpeg(draft.parent, [*both, "-lavfi", "paletteuse=dither=none", draft.name])


@contextlib.contextmanager
def _replacing(file: Path) -> Iterator[Path]:
    """A plainly named draft in a folder of its own, so that ffmpeg never interprets a user's path."""
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".epsilon-", dir=file.parent)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    with scratch as folder:
        draft = Path(folder) / f"draft{file.suffix.lower()}"
        yield draft
        draft.replace(file)


def _ffmpeg(folder: Path, arguments: list[str], frames: Iterable[bytes] = ()) -> None:
    try:
        command = [imageio_ffmpeg.get_ffmpeg_exe(), "-loglevel", "error", *arguments]
    except RuntimeError:
        raise InputError("a video needs ffmpeg, and there is none here; install it on the PATH") from None
    log = folder / "ffmpeg.log"
    with log.open("wb") as errors:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stderr=errors)
        assert process.stdin is not None
        try:
            with contextlib.suppress(BrokenPipeError), process.stdin:  # its log says why it left
                process.stdin.writelines(frames)
        finally:
            process.wait()
    if process.returncode != 0:
        said = log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
        raise OSError(f"ffmpeg could not write the video: {said[0] if said else process.returncode}")
