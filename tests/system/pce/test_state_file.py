"""braid-pce acknowledges only what its state file keeps, and never harms that file."""

import json
import os
import resource
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from harness import needs_root, run, wait_for
from harness.pce_network import VIA_B, VIA_C, Headend, call, kite, labels, policy, set_link

PAGE = 4096


@pytest.fixture
def controller(lab):
    return lab.pce(kite(state="pce.db"))


@pytest.fixture
def disk(tmp_path):
    """A small file system that only a process's own mount namespace has."""
    (tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=512k tmpfs "$0" && echo && exec cat'
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, tmp_path / "disk"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("needs the right to mount")
        yield Disk(holder.pid, tmp_path / "disk")


class Disk:
    def __init__(self, holder, folder):
        self.folder = folder
        self.prefix = ["nsenter", "--mount", "--target", str(holder)]
        self.outside = Path(f"/proc/{holder}/root{folder}")

    def fill(self):
        with pytest.raises(OSError, match="No space"), open(self.outside / "filler", "ab") as file:
            file.write(bytes(1 << 20))

    def clear(self):
        (self.outside / "filler").unlink()


def put(controller, name, status=200):
    return call(controller, "PUT", f"/v1/policies/{name}", policy(name), status)


def names(controller):
    return [row["name"] for row in controller.show("policies")]


def execute(file, script):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(script)


def overwrite(file, offset, data):
    with open(file, "r+b") as opened:
        opened.seek(offset)
        opened.write(data)


def contents(folder):
    """Of the file and its log. SQLite rebuilds the log's index at will."""
    return {file.name: file.read_bytes() for file in (folder / "pce.db", folder / "pce.db-wal")
            if file.exists() and file.stat().st_size}


def check_refusals(controller, cause):
    before = controller.show("plan"), controller.show("topology")
    for answer in (put(controller, "lost", 500),
                   call(controller, "DELETE", "/v1/policies/gold", status=500),
                   call(controller, "PUT", "/v1/links/A-B", {"up": False}, 500)):
        assert "pce.db" in answer["error"] and cause in answer["error"]
    assert (controller.show("plan"), controller.show("topology")) == before


@needs_root
def test_a_full_disk_stops_changes_but_no_repair_until_there_is_room(controller, disk):
    controller.config["state"] = str(disk.folder / "pce.db")
    pcc = Headend(controller.start(disk.prefix))
    call(controller, "PUT", "/v1/policies/gold", policy(protection="link"))
    gold = pcc.created()
    disk.fill()
    check_refusals(controller, "full")
    pcc.report(gold, down=[VIA_B])
    assert labels(pcc.updated())[0] == VIA_C

    disk.clear()
    wait_for(lambda: "stored again" in controller.log, "the detour to be stored")
    controller.kill()
    Headend(controller.start(disk.prefix), reports=pcc.lsps.values()).expect_nothing_more()
    assert names(controller) == ["gold"]

    # It starts on a full disk too.
    controller.stop()
    disk.fill()
    Headend(controller.start(disk.prefix), reports=pcc.lsps.values()).expect_nothing_more()
    check_refusals(controller, "full")
    disk.clear()
    put(controller, "late")
    controller.kill()
    assert names(controller.start(disk.prefix)) == ["gold", "late"]


@needs_root
def test_a_read_only_file_is_named(controller, disk):
    controller.config["state"] = str(disk.folder / "pce.db")
    controller.start(disk.prefix).stop()
    subprocess.run([*disk.prefix, "mount", "-o", "remount,ro", disk.folder], check=True)
    assert controller.launch(disk.prefix).process.wait() == 1
    assert "pce.db: Read-only file system" in controller.log


def test_at_a_limit_on_file_size_it_keeps_just_what_it_acknowledged(controller):
    def limit(size):
        resource.prlimit(controller.process.pid, resource.RLIMIT_FSIZE,
                         (size, resource.RLIM_INFINITY))

    controller.start()
    limit(12 * PAGE)
    paths = [{"labels": [16004] * 16}] * 64
    statuses = {name: controller.request("PUT", f"/v1/policies/{name}",
                                         json.dumps(policy(name, paths=paths)))[0]
                for name in "abcdefghijklmnop"}
    assert set(statuses.values()) == {200, 500}
    limit(resource.RLIM_INFINITY)
    put(controller, "late")
    kept = [name for name, status in statuses.items() if status == 200] + ["late"]
    assert names(controller) == kept
    controller.kill()
    assert names(controller.start()) == kept


DAMAGE = {
    "garbage": (lambda file: file.write_text("somebody's notes\n" * 100), "not a database"),
    "cut at a page": (lambda file: os.truncate(file, 2 * PAGE), "truncated"),
    "cut in a page": (lambda file: os.truncate(file, file.stat().st_size - 9), "truncated"),
    "cut in the header": (lambda file: os.truncate(file, 9), "not a database"),
    "a bad page": (lambda file: overwrite(file, PAGE, b"\xff" * PAGE), "damaged"),
    "a bad record": (lambda file: execute(file, "UPDATE entries SET definition = '{'"), "damaged"),
    "newer": (lambda file: execute(file, "PRAGMA user_version = 2"), "version 2"),
    "foreign": (lambda file: execute(file, "PRAGMA application_id = 5"), "another program"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_file_that_it_cannot_read_is_left_as_it_is(controller, kind):
    damage, cause = DAMAGE[kind]
    put(controller.start(), "gold")
    controller.stop()
    damage(controller.folder / "pce.db")
    before = contents(controller.folder)
    result = run("braid-pce", "--config", controller.file)
    assert result.returncode == 1 and cause in result.stderr and "pce.db" in result.stderr
    assert contents(controller.folder) == before


@pytest.mark.parametrize("kind", ["garbage", "cut in a page", "cut in the header"])
def test_what_was_acknowledged_outlives_damage_to_the_log(controller, kind):
    controller.start()
    for name in "abc":
        put(controller, name)
    controller.kill()
    log = controller.folder / "pce.db-wal"
    log.write_bytes(log.read_bytes() or bytes(PAGE))
    DAMAGE[kind][0](log)
    assert names(controller.start()) == list("abc")


def test_the_log_of_an_emptied_file_is_kept(controller):
    put(controller.start(), "gold")
    wait_for(lambda: (controller.folder / "pce.db-wal").stat().st_size, "the placement")
    controller.kill()
    os.truncate(controller.folder / "pce.db", 0)
    before = contents(controller.folder)
    assert "truncated" in run("braid-pce", "--config", controller.file).stderr
    assert contents(controller.folder) == before != {}


@pytest.mark.parametrize("kind", ["garbage", "cut at a page", "a bad page"])
def test_damage_under_a_running_pce_stops_changes_until_it_is_undone(controller, kind):
    file = controller.folder / "pce.db"
    put(controller.start(), "gold")
    controller.stop()
    set_link(controller.start(), "A-E", metric=25)
    call(controller, "POST", "/v1/reload")  # all is computed and stored
    sound = file.read_bytes()
    DAMAGE[kind][0](file)
    check_refusals(controller, "damaged")
    file.write_bytes(sound)
    set_link(controller, "A-E", metric=26)

    DAMAGE[kind][0](file)
    before = contents(controller.folder)
    controller.stop()
    assert contents(controller.folder) == before


@pytest.mark.parametrize("name", ["pce.db", "pce.db-wal"])
def test_a_removed_file_stops_changes(controller, name):
    put(controller.start(), "gold")
    (controller.folder / name).unlink()
    check_refusals(controller, "removed")


def test_a_locked_file_stops_changes_while_it_is_locked(controller):
    put(controller.start(), "gold")
    assert "another PCE" in run("braid-pce", "--config", controller.file).stderr
    with closing(sqlite3.connect(controller.folder / "pce.db")) as database:
        database.execute("BEGIN IMMEDIATE")
        check_refusals(controller, "locked")
    put(controller, "late")


def test_a_file_of_the_first_release_opens_whole(lab):
    """The folder has that release's own file, and the plan that it showed, detour included."""
    released = Path(__file__).parent / "released_state"
    controller = lab.pce(json.loads((released / "pce.json").read_text()) | {
        "listen": kite()["listen"]})
    execute(controller.folder / "pce.db", (released / "pce.sql").read_text())
    call(controller.start(), "POST", "/v1/apply", {"text": "policies: []"})
    assert controller.show("plan") == json.loads((released / "plan.json").read_text())
