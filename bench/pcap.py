"""Classic pcap files of Ethernet frames."""

import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)


def write(file: Path, frames: Iterable[bytes]) -> None:
    with file.open("wb") as capture:
        capture.write(FILE_HEADER)
        for frame in frames:
            capture.write(struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame)


def read(file: Path) -> Iterator[bytes]:
    with file.open("rb") as capture:
        capture.seek(len(FILE_HEADER))
        while header := capture.read(16):
            yield capture.read(int.from_bytes(header[8:12], "little"))
