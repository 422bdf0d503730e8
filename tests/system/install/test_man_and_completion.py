"""The man pages and bash completion, held against what --help says."""

import re
import subprocess

import pytest

from harness.system import ROOT, executable, run

PROGRAMS = ["braid-router", "braid-pce", "braidctl"]
OPTION = re.compile(r"(?<![\w-])--?[a-z][a-z-]*")


def helps(program, *command):
    """Yields each command that has no subcommands, or is the program itself, with its help."""
    text = run(program, *command, "--help").stdout
    subcommands = re.findall(r"^  (\S+)", text.partition("\nSubcommands:")[2], re.M)
    if not command or not subcommands:
        yield " ".join(command), text
    for subcommand in subcommands:
        yield from helps(program, *command, subcommand)


def page_of(program):
    return next((ROOT / "docs/man").glob(f"{program}.[18]"))


def documented(program):
    """The page's text on each command; that of the program itself is its OPTIONS."""
    source = page_of(program).read_text().replace("\\-", "-")
    sections = dict(part.split("\n", 1) for part in source.split("\n.SH ")[1:])
    parts = {"": sections["OPTIONS"]}
    for part in ("\n" + sections.get("COMMANDS", "")).split("\n.SS ")[1:]:
        parts[re.match(r"[a-z-]+( [a-z-]+(?=\s))*", part)[0]] = part
    return parts


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_page_has_the_commands_options_and_choices_of_help(program):
    parts, commands = documented(program), dict(helps(program))
    assert parts.keys() == commands.keys()
    for command, text in commands.items():
        offered = set(OPTION.findall(" ".join(re.findall(r"^  (-\S+)", text, re.M))))
        described = set(OPTION.findall(" ".join(re.findall(r"^\.TP\n(.*)", parts[command], re.M))))
        assert described == offered - ({"-h", "--help"} if command else set()), command
        for choices in re.findall(r"\{(\S+)\}", text):
            assert set(choices.split(",")) <= set(re.findall(r"[\w-]+", parts[command])), command


@pytest.mark.parametrize("program", PROGRAMS)
def test_groff_has_no_warning(program):
    result = subprocess.run(["groff", "-man", "-ww", "-Tutf8", page_of(program)],
                            capture_output=True, text=True)
    assert "SYNOPSIS" in re.sub(".\b", "", result.stdout) and result.stderr == ""


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_version_is_that_of_the_packages(program):
    version = re.match(r"braid \((.*?)\)", (ROOT / "debian/changelog").read_text())[1]
    assert run(program, "--version").stdout == f"{program} {version}\n"


@pytest.mark.parametrize("line, offered", [
    ("braidctl sh", "show"),
    ("braidctl de", "decode delegate delete"),
    ("braidctl re", "reload reoptimize revoke"),
    ("braidctl delete ", "label multicast neighbor policy route"),
    ("braidctl show po", "policies ports"),
    ("braidctl --socket port -j show to", "topology"),
    ("braidctl --socket = x show --timeout 3 to", "topology"),
    ("braidctl show topology --s", "--socket --svg"),
    ("braidctl port ", ""),
    ("braidctl port p1 ", "down up"),
    ("braidctl lab ", "generate"),
    ("braidctl lab generate ", "my.yaml"),
    ("braidctl decode --bier-form n", "number"),
    ("braidctl apply m", "my.yaml"),
    ("braid-router --c", "--check --config"),
    ("braid-router --check -c ", "my.yaml"),
    ("braid-router --p", ""),
    ("braid-pce --plan --log-level ", "debug error info warning"),
    ("braid-pce --threads ", ""),
])
def test_completion(tmp_path, line, offered):
    (tmp_path / "my.yaml").touch()
    program, *words = line.split(" ")
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _braid "$1" "${@: -1}"; echo "${COMPREPLY[@]}" """
    result = subprocess.run(
        ["bash", "-c", script, ROOT / "configs/system/completion.bash", executable(program),
         *words], cwd=tmp_path, capture_output=True, text=True)
    assert (sorted(result.stdout.split()), result.stderr) == (offered.split(), "")
