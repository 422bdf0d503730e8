"""What `meson install` and the packages put on a machine."""

import os
import re
import struct
import subprocess
import tempfile

import pytest
import yaml
from scapy.all import IP, UDP, Ether

from harness import pcap
from harness.daemon import Daemon
from harness.system import ROOT, free_port, run, wait_for

PACKAGES = {"braid-router": "braid-router", "braid-pce": "braid-pce", "braid-cli": "braidctl"}


def output(*command):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout
    return result.stdout


def deb(name):
    return next((ROOT / "build/packages").glob(f"{name}_*.deb"), None) or pytest.skip(
        "needs ./run package")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    output("meson", "install", "-C", ROOT / "build", "--no-rebuild", "--destdir", root)
    return next(root.glob("**/bin/braidctl")).parents[1]


@pytest.mark.parametrize("name, exposure", [("router", 30), ("pce", 15)])
def test_the_unit_is_sound_and_confined(prefix, tmp_path, name, exposure):
    text = (prefix / f"lib/systemd/system/braid-{name}.service").read_text()
    unit = tmp_path / f"braid-{name}.service"
    unit.write_text(re.sub(r"(?<==)/\S+(?=/(bin|libexec)/)", str(prefix), text))
    assert unit.name not in output("systemd-analyze", "verify", "--man=no", unit)
    output("systemd-analyze", "security", "--offline=yes", f"--threshold={exposure}", unit)


@pytest.mark.parametrize("name", ["router", "pce"])
def test_the_units_reload_fails_if_the_daemon_refuses(prefix, lab, name):
    daemon = lab.router() if name == "router" else lab.pce({"listen": {"port": free_port()}})
    unit = (prefix / f"lib/systemd/system/braid-{name}.service").read_text()
    script, braidctl = (prefix / path for path in re.search(
        r"^ExecReload=\S+(libexec/\S+) \S+(bin/\S+) \$MAINPID$", unit, re.M).groups())

    def reload(braidctl=braidctl):
        daemon.write_config()
        result = subprocess.run([script, braidctl, str(daemon.process.pid)], text=True,
                                capture_output=True)
        return result.returncode, result.stderr

    with tempfile.TemporaryDirectory() as short:
        daemon.config["api"] = api = f"{short}/any name.sock"
        daemon.start()
        assert reload() == (0, "")
        daemon.config["api"] = "moved.sock"
        status, error = reload()
        daemon.config["api"] = api
        assert status == 1 and "only a restart can change api" in error
        daemon.config["metrics"] = {"per-path": False}
        assert "SIGHUP" in reload(prefix / "absent")[1]
        wait_for(lambda: re.search("reload is done: .*changed", daemon.log), "the reload")
        daemon.stop()


@pytest.mark.parametrize("name", ["router", "pce"])
def test_installed_files_are_valid(prefix, tmp_path, name):
    first = prefix / f"share/braid/etc/{name}.yaml"
    uncommented = tmp_path / "uncommented.yaml"
    body = first.read_text().partition("\n\n")[2]
    uncommented.write_text(re.sub(r"^# ", "", body, flags=re.M))
    examples = list(prefix.glob(f"share/doc/braid-{name}/examples/*.yaml"))
    assert examples
    for file in (first, uncommented, *examples):
        output(prefix / f"bin/braid-{name}", "--config", file, "--check")


@pytest.mark.parametrize("package, program", PACKAGES.items())
def test_a_package_is_whole_and_only_the_routers_needs_dpdk(package, program):
    files = output("dpkg-deb", "--contents", deb(package))
    wanted = [f"usr/bin/{program}", f"completions/{program}", f"{program}.[18].gz"]
    if package != "braid-cli":
        wanted += [f"lib/systemd/system/{program}.service", r"etc/braid/\w+.yaml",
                   f"usr/libexec/{program}/reload"]
    assert [file for file in wanted if not re.search(f"/{file}$", files, re.M)] == []
    needs = output("dpkg-deb", "--field", deb(package), "Depends", "Recommends")
    if package == "braid-router":
        assert "librte-eal" in needs and "librte-mempool-ring" in needs
    else:
        assert not re.search("librte|dpdk", needs)


def test_the_manuals_trial_forwards_along_the_pces_path(prefix, tmp_path):
    manual = (ROOT / "docs/getting-started.md").read_text().replace("4189", str(free_port()))
    configs = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", manual, re.S))
    pce, router = (Daemon(program, tmp_path / program, config)
                   for program, config in zip(("braid-pce", "braid-router"), configs))
    frame = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02") / IP(
        src="198.51.100.9", dst="203.0.113.9", ttl=64) / UDP() / bytes(30)
    pcap.write(router.folder / "in.pcap", [bytes(frame)] * 5)
    try:
        for daemon in (pce, router):
            daemon.start(binary=prefix / "bin" / daemon.program)
        wait_for(lambda: (router.named("policies", "gold") or {}).get("active"), "the policy")
        router.set_port("in", True)
        wait_for(lambda: router.named("ports", "to-b")["tx-packets"] == 5, "the packets")
        router.stop()
    finally:
        router.kill()
        pce.kill()
    label = b"\x88\x47" + struct.pack("!I", 16002 << 12 | 1 << 8 | 63)
    assert [sent[12:18] for sent in pcap.read(router.folder / "b.pcap")] == [label] * 5


def test_braidctl_passes_over_the_socket_of_a_killed_daemon(tmp_path):
    environment = {**os.environ, "XDG_RUNTIME_DIR": str(tmp_path), "BRAID_SOCKET": ""}
    killed, running = (
        Daemon("braid-pce", tmp_path / name,
               {"api": str(tmp_path / f"braid/{name}.sock"), "listen": {"port": free_port()},
                "topology": {"nodes": [{"name": name}]}})
        for name in ("killed", "running"))
    try:
        killed.start().kill()
        running.start()
        assert "running" in run("braidctl", "show", "topology", env=environment).stdout
        assert killed.socket.exists()
    finally:
        killed.kill()
        running.kill()
