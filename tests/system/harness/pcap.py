"""Capture files, without the cost of dissecting their frames."""

import struct
from contextlib import closing
from pathlib import Path

NULL, ETHERNET, RAW_IP, COOKED, COOKED_2 = 0, 1, 101, 113, 276  # link types
FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, ETHERNET)


def write(path, frames):
    records = (struct.pack("<4I", 0, 0, len(frame), len(frame)) + bytes(frame) for frame in frames)
    Path(path).write_bytes(FILE_HEADER + b"".join(records))


def read_foreign(path):
    """The frames of a finished capture, pcap or pcapng whatever its name, as scapy reads them."""
    from scapy.utils import RawPcapReader  # slow to import, and seldom needed
    with closing(RawPcapReader(str(path))) as reader:
        return [frame for frame, _ in reader]


def read(path):
    """The frames that have been written whole so far, of a classic file."""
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


def classic(frames, link=ETHERNET, order="<", magic=0xA1B2C3D4):
    """The bytes of a file in any classic form. Frame n is stamped n ticks into 2 January 1970."""
    return struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, link) + b"".join(
        struct.pack(order + "4I", 86400, number, len(frame), len(frame)) + frame
        for number, frame in enumerate(frames, 1))


def pcapng_block(order, kind, layout, *fields, data=b""):
    body = struct.pack(order + layout, *fields) + data + bytes(-len(data) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def pcapng(frames, interfaces=((ETHERNET, 65535),), order="<"):
    """The bytes of a section. An interface is a link type and a snapshot length; the frames are
    those of the first."""
    return b"".join([
        pcapng_block(order, 0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1),
        *(pcapng_block(order, 1, "H2xI", *interface) for interface in interfaces),
        *(pcapng_block(order, 6, "5I", 0, 0, 1, len(frame), len(frame), data=frame)
          for frame in frames)])
