"""PCEP in each kind of file that `braidctl decode` reads."""

import gzip
import struct
from functools import partial

from harness.packets import IPV4, TCP, ethernet, ip, ip_frame, mpls_frame
from harness.pcap import COOKED, COOKED_2, ETHERNET, NULL, RAW_IP, classic, pcapng_block
from harness.pcep import from_hex as message

from .pcep import GOLD, OPEN

SYN, ACK = 0x02, 0x10
KEEPALIVE = message(2)


def segment(data, sequence=1, flags=ACK, to="192.0.2.1"):
    return ip(to, struct.pack("!HHIIBB6x", 4189, 50000, sequence, 0, 0x50, flags) + data,
              protocol=TCP)


def pcap(link, *frames, **form):
    return classic(frames, link, **form)


def pcapng(frame, order):
    block = partial(pcapng_block, order)
    return (block(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)
            + block(1, "HHIHHB3x4x", ETHERNET, 0, 65535, 9, 1, 9)
            + block(6, "5I", 0, 1, 2, len(frame), len(frame), data=frame)
            + block(3, "I", len(frame), data=frame))


def dump(data, line):
    return "".join(line.format(at, data[at:at + 16].hex(" "), data[at:at + 16].hex(" ", -2))
                   for at in range(0, len(data), 16)).encode()


def seeds():
    short = segment(KEEPALIVE)
    shuffled = pcap(RAW_IP, segment(b"", 0xFFFFFFF0, SYN), segment(GOLD[30:], 15),
                    segment(GOLD[:40], 0xFFFFFFF1), segment(KEEPALIVE, 1000))
    return [
        shuffled,
        gzip.compress(shuffled, mtime=0),
        pcap(ETHERNET, ip_frame(segment(message(1, OPEN), to="2001:db8::1")), order=">"),
        pcap(ETHERNET, ethernet(0x8100, struct.pack("!HH", 10, IPV4) + short),
             mpls_frame([16, 17], segment(KEEPALIVE, 5)), magic=0xA1B23C4D),
        pcap(COOKED, bytes(14) + struct.pack("!H", IPV4) + short),
        pcap(COOKED_2, struct.pack("!H18x", IPV4) + short),
        pcap(NULL, struct.pack("<I", 2) + short),
        pcapng(ip_frame(short), "<"),
        pcapng(ip_frame(short), ">"),
        f"# hex\n{GOLD.hex(' ')}".encode(),
        "{0x20, 0x02, 0x00, 0x04}; // C\r\n\\x20\\x02\\x00\\x04 20:02:00:04".encode("utf-16"),
        b"0000  20 02 00 04   ...\n*\n0010  20 02 00 04\n",
        dump(ip_frame(short), "{0:04x}   {1}   ................\n"),
        dump(short, "\t0x{0:04x}:  {2}\n"),
        dump(4 * KEEPALIVE + GOLD, "{0:08x}: {2}  |....|\n"),
    ], []
