"""Classic pcap files of Ethernet frames, without the cost of dissecting them."""

import struct
from contextlib import closing
from pathlib import Path

FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, 1)


def write(path, frames):
    records = (struct.pack("<4I", 0, 0, len(frame), len(frame)) + bytes(frame) for frame in frames)
    Path(path).write_bytes(FILE_HEADER + b"".join(records))


def read_foreign(path):
    """The frames of someone else's capture, which may be pcapng whatever its name."""
    from scapy.utils import RawPcapReader  # slow to import, and seldom needed
    with closing(RawPcapReader(str(path))) as reader:
        return [frame for frame, _ in reader]


def read(path):
    """The frames that have been written whole so far."""
    data = Path(path).read_bytes()
    length_field = struct.Struct(">I" if data[:1] == b"\xa1" else "<I")
    frames = []
    offset = len(FILE_HEADER) + 16
    while offset <= len(data):
        end = offset + length_field.unpack_from(data, offset - 8)[0]
        if end <= len(data):
            frames.append(data[offset:end])
        offset = end + 16
    return frames
