"""The demo: that it passes, that it can fail, and that it cleans up."""

import gzip
import os
import re
import runpy
import shutil
import signal
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ROOT, executable, pcap, shared_data, wait_for
from harness.packets import ethernet, ip, ip_frame, ttl_of, udp

FRAMES = [ip_frame(ip(to, udp(n))) for to in ("8.8.8.8", "2001:db8::1") for n in range(100)]


def launch(folder, *arguments, **options):
    command = [sys.executable, ROOT / "configs/demo/demo.py", "--output", folder / "out"]
    return subprocess.Popen([*command, *arguments], stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, cwd=folder, **options)


def daemons_in(folder):
    def uses_folder(process):
        try:
            return f"--config\0{folder}/".encode() in (process / "cmdline").read_bytes()
        except OSError:
            return False
    return [process for process in Path("/proc").glob("[0-9]*") if uses_folder(process)]


def demo(folder, *arguments, **options):
    process = launch(folder, *arguments, **options)
    output = process.communicate(timeout=120)[0]
    assert not daemons_in(folder)
    assert "Traceback" not in output, output
    return process.returncode, output


def accounts(output):
    found = re.search(r"(\d+) sent = (\d+) delivered \+ (\d+) dropped", output)
    assert found, output
    return tuple(map(int, found.groups()))


def test_two_demos_at_once_pass_and_leave_captures(tmp_path):
    for process in [launch(tmp_path), launch(tmp_path)]:
        output = process.communicate(timeout=120)[0]
        assert process.returncode == 0 and "All 9 checks passed" in output, output
    assert not daemons_in(tmp_path)
    for folder in (tmp_path / "out", tmp_path / "out/run-2"):
        delivered = {node: len(pcap.read(folder / f"delivered-{node}.pcap"))
                     for node in "ADEFH"}
        assert delivered == {"A": 0, "D": 0, "E": 0, "F": 1000, "H": 1000}
    if shutil.which("capinfos"):
        subprocess.run(["capinfos", "-c", *tmp_path.glob("out/*.pcap")], check=True)


SABOTAGE = """#!{python}
import os, sys, yaml
settings = yaml.safe_load(open(sys.argv[2]))
if settings["name"] == "B":  # one more copy of the tree, and every flow on one link
    settings["bier"][0]["adjacencies"] += [{{"bit": bit, "via": "B-E"}} for bit in (388, 390)]
    settings["routes"] = [{{"prefix": "0.0.0.0/0", "via": "B-G"}}]
if settings["name"] == "E":
    settings["bier"][0]["adjacencies"] += [{{"bit": 4, "decap": "ce"}}]
yaml.safe_dump(settings, open(sys.argv[2], "w"))
os.execv("{real}", sys.argv)
"""


def test_the_checks_fail_when_routers_do_something_else(tmp_path):
    for program in ("braid-pce", "braidctl"):
        (tmp_path / program).symlink_to(executable(program))
    impostor = tmp_path / "braid-router"
    impostor.write_text(SABOTAGE.format(python=sys.executable, real=executable("braid-router")))
    impostor.chmod(0o755)
    status, output = demo(tmp_path, env={**os.environ, "BRAID_BIN": str(tmp_path)})
    assert status == 1
    failed = "\n".join(line for line in output.splitlines() if "FAILED" in line)
    for claim in ("each share", "computed hops", "to the backup", "nowhere else", "no other link"):
        assert claim in failed, output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_demo(tmp_path, number):
    process = launch(tmp_path)
    wait_for(lambda: len(daemons_in(tmp_path)) >= 3, "the daemons to start")
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=30)[0]
    assert process.returncode != 0
    wait_for(lambda: not daemons_in(tmp_path), "the daemons to end", timeout=5)


def pcapng(frames, order="<", link_type=1):
    return pcap.pcapng(frames, [(link_type, 0)], order)


def test_a_users_capture_is_split_and_accounted_for(tmp_path):
    jumbo = ip_frame(ip("8.8.8.8", bytes(8980)))
    doomed = [ethernet(0x0806, bytes(28)), ip_frame(ip("8.8.8.8", ttl=2)), b"",
              ip_frame(ip("8.8.8.8", bytes(60000)))]
    sections = pcapng(FRAMES + [jumbo]) + pcapng(doomed, ">")
    (tmp_path / "my capture,1.pcapng.gz").write_bytes(gzip.compress(sections))
    status, output = demo(tmp_path, "my capture,1.pcapng.gz")
    assert (status, accounts(output)) == (0, (205, 201, 4)), output
    assert re.search(r"^ +[CG] +ttl-expired .* 1$", output, re.MULTILINE)
    delivered = pcap.read(tmp_path / "out/delivered-G.pcap")
    assert len(delivered) == 201 and {ttl_of(frame[14:]) for frame in delivered} == {60, 62}


def test_real_captures_go_through(tmp_path):
    """All of them in one run, since a run starts nine daemons."""
    captures = sorted(shared_data("pcaps").glob("*.pcap"))
    frames = [frame for capture in captures for frame in pcap.read_foreign(capture)]
    pcap.write(tmp_path / "all.pcap", frames)
    status, output = demo(tmp_path, "all.pcap")
    sent, delivered, dropped = accounts(output)
    assert status == 0 and sent == delivered + dropped == len(frames)
    assert delivered > dropped > 0


def test_the_demo_reads_each_real_capture_as_scapy_does():
    read = runpy.run_path(str(ROOT / "configs/demo/capture.py"))["read"]
    captures = list(shared_data("pcaps").glob("*.pcap"))
    assert captures
    for capture in captures:
        assert [frame.data for frame in read(capture)] == pcap.read_foreign(capture), capture


ONE_FRAME = pcap.FILE_HEADER + struct.pack("<4I", 0, 0, 62, 62) + FRAMES[0]


@pytest.mark.parametrize("content, cause", [
    (None, "No such file"),
    (b"", "empty"),
    (b"name: a\n", "not a pcap"),
    (pcap.FILE_HEADER, "no packets"),
    (pcap.FILE_HEADER[:10], "truncated"),
    (ONE_FRAME[:-1], "truncated"),
    (pcapng(FRAMES)[:-9], "truncated after 199"),
    (gzip.compress(ONE_FRAME, mtime=0)[:-12], "truncated"),
    (pcap.FILE_HEADER + b"\xff" * 40, "damaged"),
    (ONE_FRAME[:20] + b"\x71" + ONE_FRAME[21:], "not an Ethernet capture"),
    (pcapng(FRAMES, link_type=101), "raw IP"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_capture_is_named(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.pcap").write_bytes(content)
    status, output = demo(tmp_path, "bad.pcap")
    assert status == 2 and "bad.pcap" in output and cause in output
