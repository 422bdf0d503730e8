"""The README, docs/ and the man pages: each example is run or checked, and each link followed."""

import json
import re
import shlex
import shutil
import subprocess
import time
from functools import cache

import pytest
import yaml

from harness import ROOT, packets, pcap, run, shared_data
from harness.manual import MAN_PAGES, MARKDOWN, Block, Command, anchors_of, blocks_of, prose_of
from harness.shell import PROGRAMS, Shell
from harness.system import TIMEOUT

PAGES = {page.name: blocks_of(page) for page in MARKDOWN + MAN_PAGES}
BLOCKS = [block for blocks in PAGES.values() for block in blocks]
SOURCE_FOLDERS = ["bench", "configs", "control", "dataplane", "debian", "docs", "tests"]
EXCERPTS = ("cpp", "python", "meson")

# What runs already, for a page that starts no daemon itself.
EXAMPLE_DAEMONS = Block("the example daemons", "console", """\
$ braid-pce --config configs/pce.yaml &
$ braidctl --socket configs/pce.sock show sessions
$ braid-router --config configs/router.yaml &
$ for daemon in a pce; do for what in policies multicast; do
>   braidctl --socket configs/$daemon.sock --json show $what | jq 'map(select(.up)) | length'
> done; done
4
3
4
3
""", "")
# A reader would look again until these show what the page does.
ONLY_LOOKS = re.compile(r"braidctl .*\b(show|trace) |^tshark |^curl (?!.*(-X|-d|--data))")


def each(wanted):
    return pytest.mark.parametrize("block", list(filter(wanted, BLOCKS)),
                                   ids=lambda block: block.place)


each_page = pytest.mark.parametrize("page", MARKDOWN, ids=lambda page: page.name)


@pytest.fixture
def checkout(tmp_path):
    """What the examples take a reader to have."""
    folder = tmp_path / "braid"
    shutil.copytree(ROOT / "configs", folder / "configs", ignore=shutil.ignore_patterns("*.sock"))
    (folder / "docs/images").mkdir(parents=True)
    pcap.write(folder / "my.pcap", [
        packets.ip_frame(packets.ipv4(f"203.0.113.{1 + n % 250}", packets.udp(source=1024 + n)))
        for n in range(1000)])
    shutil.copy(folder / "my.pcap", folder / "in.pcap")
    return folder


@pytest.fixture
def shell(checkout, tmp_path):
    with Shell(checkout, tmp_path, {"BRAID_SOCKET": str(checkout / "configs/a.sock")}) as made:
        yield made


def follow(shell, block):
    for command in block.commands():
        deadline = time.monotonic() + TIMEOUT
        while True:
            status, output = shell.run(command.text)
            if status in (0, 1, 2) and command.matches(output) if command.shown else status == 0:
                break
            may_change = ONLY_LOOKS.search(command.text) or "cannot reach a daemon" in output
            assert may_change and time.monotonic() < deadline, (
                f"{block.place}: `{command.text}` gave status {status} and\n{output}")
            time.sleep(0.05)


@pytest.mark.parametrize("page", [name for name in PAGES if any(b.is_run for b in PAGES[name])])
def test_the_commands_do_what_the_page_shows(shell, checkout, page):
    script = "".join(block.text for block in PAGES[page] if block.is_run)
    if not re.search(r"braid-(router|pce) .*&", script):
        follow(shell, EXAMPLE_DAEMONS)
    for block in PAGES[page]:
        if name := block.marked("file"):
            assert name in script, f"{block.place}: no command uses {name}"
            (checkout / name).write_text(block.text)
        elif block.is_run:
            follow(shell, block)
    assert shell.run("for job in $(jobs -p); do kill $job 2>/dev/null; wait $job || echo $?; done"
                     ) == (0, ""), "something in the background failed"


@pytest.mark.parametrize("text, cause", [
    ("$ braidctl --version\nbraidctl 0.0.0.0", "gave status 0"),
    ("$ braidctl --verson", "gave status 2"),
    ("$ braidctl --verson | cat", "gave status 2"),
    ("$ uname", "command not found"),
    ("$ cat /etc/debian_version", "outside its folder"),
    ("$ echo 'a", "cannot parse")])
def test_a_wrong_example_is_noticed(shell, text, cause):
    with pytest.raises(AssertionError, match=cause):
        follow(shell, Block("here", "console", text, ""))


@pytest.mark.parametrize("shown, numbers_vary, matches", [
    ("a 1|b 2|c 3", False, True), ("a ...|...", False, True), ("...|c 3", False, True),
    ("a 1|b 2", False, False), ("a ... 3", False, False), ("a 7|...", False, False),
    ("a 7.5M|...", True, True), ("x 1|...", True, False)])
def test_how_output_is_compared(shown, numbers_vary, matches):
    assert Command("", shown.split("|"), numbers_vary).matches("a  1\n\n b 2\nc 3\n") == matches


@cache
def help_of(*command):
    if command == ("./run",):
        return subprocess.check_output([ROOT / "run", "help"], text=True)
    return run(*command, "--help").stdout


def check_against_help(program, arguments):
    def offered(*command):
        return re.findall(r"^  (\S+)", help_of(*command).partition("\nSubcommands:")[2], re.M)
    if program == "./run":
        jobs = re.findall(r"^  ([a-z]\S*)", help_of(program), re.M)
        named = arguments[:2] if arguments[0] == "bench" else arguments[:1]
        assert {word for word in named if word.islower() and word[0] != "-"} <= {*jobs, "help"}
        return
    command, helps = [program], help_of(program)
    for word in arguments:
        if word in offered(*command):
            command.append(word)
            helps += help_of(*command)
        elif re.match(r"--?[a-z]", word):
            assert word.split("=")[0] in re.findall(r"--?[a-z][a-z-]*", helps), word
    assert not offered(*command) or {"--help", "--version"} & set(arguments), "no such command"


@each(lambda block: block.is_shell and not block.is_run)
def test_what_cannot_be_run_is_valid_and_names_real_commands(block):
    commands = block.commands()
    assert commands
    for command in commands:
        for program, rest in re.findall(
                rf"(?:^|sudo |[|;] )({'|'.join(PROGRAMS)}|\./run) ([^|;&<>#\n]*)", command.text):
            check_against_help(program, shlex.split(rest.removesuffix("\\")))


@pytest.mark.parametrize("command", [
    "braidctl shwo ports", "braidctl show ports --svgg", "braid-router --plan", "./run bench none"])
def test_a_command_that_does_not_exist_is_noticed(command):
    program, *arguments = command.split()
    with pytest.raises(AssertionError):
        check_against_help(program, arguments)


def surroundings():
    """Each daemon, with the keys of an example file that a part of a file may rely on."""
    for program, example, keys in [
            ("braid-router", "router", ["router-id"]),
            ("braid-router", "router", ["router-id", "ports"]),
            ("braid-router", "router", ["router-id", "ports", "neighbors", "bier", "pcep"]),
            ("braid-pce", "pce", ["topology"]), ("braid-pce", "figure1", ["topology"])]:
        whole = yaml.safe_load((ROOT / f"configs/{example}.yaml").read_text())
        yield program, {key: whole[key] for key in keys}


@each(lambda block: block.language == "yaml" and not block.marked("file"))
def test_a_daemon_takes_the_yaml(tmp_path, block):
    for name in re.findall(r"[\w-]+\.(?:pem|key)\b", block.text):
        (tmp_path / name).touch()
    for name in re.findall(r"file: (\w+\.(?:graphml|gml|json))", block.text):
        shutil.copy(shared_data("topologies") / name, tmp_path)
    given, refusals = yaml.safe_load(block.text) or {}, ""
    for program, keys in surroundings():
        (tmp_path / "my.yaml").write_text(block.text + "".join(
            f"{key}: {json.dumps(value)}\n" for key, value in keys.items() if key not in given))
        result = run(program, "--config", "my.yaml", "--check", cwd=tmp_path)
        if result.returncode == 0:
            return
        refusals += f"{program}: {result.stderr}"
    pytest.fail(refusals)


@each(lambda block: block.language not in ("sh", "console", "yaml", "text", "mermaid"))
def test_another_block_is_what_its_language_says(block):
    if block.language == "json":
        json.loads(block.text)
    elif block.language == "promql":
        served = re.findall(r"`(braid_\w+)", prose_of(ROOT / "docs/metrics.md"))
        assert set() < set(re.findall(r"braid_\w+", block.text)) <= set(served)
    else:
        assert block.language in EXCERPTS and block.marked("from"), "nothing checks this block"
        excerpt = Command("", ["...", *block.text.splitlines(), "..."])
        assert excerpt.matches((ROOT / block.marked("from")).read_text())


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or anchor and anchor not in anchors_of(target):
            broken.append(link)
    assert broken == []


@cache
def source_paths():
    return [f"/{path.relative_to(ROOT)}" for folder in SOURCE_FOLDERS
            for path in [ROOT / folder, *(ROOT / folder).rglob("*")]]


@each_page
def test_the_source_files_that_a_page_names_exist(page):
    """By a path from the root, or its end. A header and its source may go without suffix."""
    named = [name.rstrip("/") for name in re.findall(r"`([\w./-]+)`", prose_of(page))
             if re.match(rf"({'|'.join(SOURCE_FOLDERS)})/(?!.*\.sock)|.*\w\.([ch]pp|py)$", name)
             and not name.startswith("dpdk-") and not re.search("[A-Z]{3}", name)]
    assert [name for name in named if not any(
        path.endswith((f"/{name}", f"/{name}.hpp")) for path in source_paths())] == []


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\(docs/([\w-]+\.md)\)", prose_of(ROOT / "README.md")))
    assert listed == {page.name for page in MARKDOWN[1:]}


def keys_of(schema):
    """Each key that it describes at any depth, with that key's own schema."""
    if isinstance(schema, dict):
        yield from schema.get("properties", {}).items()
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else []:
        yield from keys_of(part)


KEYS = [key for daemon in ("router", "pce")
        for key in keys_of(json.loads((ROOT / f"configs/{daemon}.schema.json").read_text()))]


def test_the_manual_shows_every_key():
    shown = re.findall(r"([\w-]+)[:`]", "".join(page.read_text() for page in MARKDOWN))
    assert {name for name, _ in KEYS} - set(shown) == set()


def test_what_the_configuration_calls_a_default_is_the_schemas():
    lines = re.findall(r"^[ -]*([\w-]+): (.*?) +# the default",
                       (ROOT / "docs/configuration.md").read_text(), re.M)
    assert lines
    for name, value in lines:
        defaults = [key["default"] for each, key in KEYS if each == name and "default" in key]
        assert not defaults or yaml.safe_load(value) in defaults, name


def test_the_architecture_names_every_folder_of_the_programs():
    named = re.findall(r"[\w-]+(?=[/`])", prose_of(ROOT / "docs/architecture.md"))
    folders = {file.parent for top in ("control", "dataplane")
               for file in (ROOT / top).rglob("*.cpp")}
    assert sorted(str(folder.relative_to(ROOT)) for folder in folders
                  if folder.name not in named) == []
