"""Captures that a port replays: the forms that are read, and how the rest are refused."""

import gzip
import re

import pytest

from harness import pcap, run
from harness.packets import ip, ip_frame, udp
from harness.pcap import COOKED, ETHERNET, RAW_IP, classic

FRAMES = [bytes(ip_frame(ip("203.0.113.1", udp(n)))) for n in range(3)]


def pcapng(*links):
    return pcap.pcapng(FRAMES, [(link, 65535) for link in links])


@pytest.mark.parametrize("content", [
    classic(FRAMES, order=">"), classic(FRAMES, magic=0xA1B23C4D), pcapng(ETHERNET),
], ids=["big-endian", "nanoseconds", "pcapng"])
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
    (classic(FRAMES)[:-5], "packet 3: truncated"),
    (pcapng(ETHERNET)[:-5], "packet 3: truncated"),
    (classic(FRAMES, RAW_IP), "Raw IP, not Ethernet"),
    (pcapng(COOKED), "Linux cooked v1, not Ethernet"),
    (pcapng(ETHERNET, COOKED), "different from the type of the first"),
    (gzip.compress(classic(FRAMES)), "gunzip it"),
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


@pytest.mark.parametrize("output", ["my.pcap", "./link.pcap", "config.yaml"])
def test_a_file_that_is_read_is_not_overwritten(router, output):
    (router.folder / "my.pcap").write_bytes(classic(FRAMES))
    (router.folder / "link.pcap").symlink_to("my.pcap")
    router.add_port("out", "net_pcap", f"tx_pcap={output}")
    router.add_port("in", "net_pcap", "rx_pcap=my.pcap")
    for options in ([], ["--check"]):
        result = run("braid-router", "--config", router.write_config(), *options)
        assert result.returncode == 2
        assert re.search(r':\d+: device: port "out": `tx_pcap` would overwrite', result.stderr)
    assert (router.folder / "my.pcap").read_bytes() == classic(FRAMES)
