"""Captures that a port replays: the forms that are read, and how the rest are refused."""

import gzip
import re
import struct

import pytest

from harness import pcap, run
from harness.packets import ip, ip_frame, udp

ETHERNET, RAW_IP, LINUX_COOKED = 1, 101, 113
FRAMES = [bytes(ip_frame(ip("203.0.113.1", udp(n)))) for n in range(3)]


def classic(order="<", magic=0xA1B2C3D4, link=ETHERNET):
    return struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, link) + b"".join(
        struct.pack(order + "4I", 0, 0, len(frame), len(frame)) + frame for frame in FRAMES)


def pcapng(*links):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack("<I", len(body) + 12)
        return struct.pack("<I", kind) + length + body + length
    return b"".join([
        block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)),
        *(block(1, struct.pack("<HHI", link, 0, 65535)) for link in links),
        *(block(6, struct.pack("<5I", 0, 0, 0, len(frame), len(frame)) + frame)
          for frame in FRAMES)])


@pytest.mark.parametrize("content", [classic(">"), classic(magic=0xA1B23C4D), pcapng(ETHERNET)],
                         ids=["big-endian", "nanoseconds", "pcapng"])
def test_a_capture_is_replayed_in_any_form(router, content):
    router.add_output("out")
    router.add("routes", {"prefix": "0.0.0.0/0", "via": "out"})
    router.add_input("in", FRAMES)
    (router.folder / "in-0.pcap").write_bytes(content)
    sent = router.start().play("in").sent["out"]
    assert [frame[30:] for frame in sent] == [frame[30:] for frame in FRAMES]


@pytest.mark.parametrize("content, cause", [
    (None, "No such file"),
    (b"", "truncated"),
    (pcap.FILE_HEADER[:10], "truncated"),
    (classic()[:-5], "packet 3: truncated"),
    (pcapng(ETHERNET)[:-5], "packet 3: truncated"),
    (classic(link=RAW_IP), "Raw IP, not Ethernet"),
    (pcapng(LINUX_COOKED), "Linux cooked v1, not Ethernet"),
    (pcapng(ETHERNET, LINUX_COOKED), "different from the type of the first"),
    (gzip.compress(classic()), "gunzip it"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_capture_is_named_with_port_file_and_cause(router, content, cause):
    if content is not None:
        (router.folder / "my.pcap").write_bytes(content)
    router.add_port("in", "net_pcap", "rx_pcap=my.pcap")
    config = router.write_config()
    result = run("braid-router", "--config", config)
    said = result.stderr.splitlines()[-1]
    assert result.returncode == 2
    line = re.match(r'.*:(\d+): device: port "in": cannot replay ".*my.pcap"', said)[1]
    assert "rx_pcap=my.pcap" in config.read_text().splitlines()[int(line) - 1] and cause in said

    # A file may be checked before its capture is made.
    checked = run("braid-router", "--config", config, "--check")
    assert (checked.returncode, checked.stderr) == ((0, "") if content is None
                                                    else (2, said + "\n"))
