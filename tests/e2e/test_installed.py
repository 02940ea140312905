"""What is installed beside the programs: the examples, the man pages and the bash completion."""
import os
import pty
import re
import select
import subprocess

import pytest

from harness import ROOT, SOUNDZONED, soundzone, soundzone_json


def test_help_and_the_man_pages_name_the_examples_folder(installed):
    lab, = installed.rglob("conf/lab.conf")
    folder = f"/{lab.parent.relative_to(installed)}"
    assert folder in soundzone("--help").stdout and folder in soundzone("check", "-h").stdout
    assert folder in subprocess.check_output([SOUNDZONED, "--help"], text=True)
    pages = list(installed.rglob("man?/*"))
    assert len(pages) == 3
    for page in pages:
        assert folder in page.read_text().split(".SH FILES")[1].replace("\\-", "-")


def after_tab(installed, typed):
    """The line that an interactive bash has made of these keys."""
    script, = installed.rglob(f"bash-completion/completions/{typed.split()[0]}")
    ours, theirs = pty.openpty()
    with subprocess.Popen(["bash", "--norc", "-i"], stdin=theirs, stdout=theirs, stderr=theirs,
                          cwd=ROOT, start_new_session=True,
                          env={"PATH": os.environ["PATH"], "TERM": "dumb", "HISTFILE": "",
                               "INPUTRC": os.devnull, "PS1": "ready> "}) as bash:
        def read_until(pattern):
            seen = ""
            while not (found := re.search(pattern, seen)):
                assert select.select([ours], [], [], 30)[0], seen
                seen += os.read(ours, 4096).decode()
            return found

        try:
            read_until("ready> ")
            show = r"""bind -x '"\C-t": printf "<%s>%s\n" "$READLINE_LINE" end'"""
            os.write(ours, f"source {script}; {show}; PS1=$((6*7))\n".encode())
            read_until(r"\n.*42")
            os.write(ours, f"{typed}\x14".encode())
            return read_until(r"<(soundzone.*)>end")[1]
        finally:
            bash.kill()
            os.close(ours)
            os.close(theirs)


@pytest.mark.parametrize("line", [
    "soundzone eva[luate ]",
    "soundzone help ren[der ]",
    "soundzone check conf/lab.c[onf ]",
    "soundzone render x --scr[ipt ]",
    "soundzone check x --scr[]",
    "soundzone check x --set design.meth[od=]wpm-[tv ]",
    "soundzone check x --set=room.mode[l=]pis[ton ]",
    "soundzone check conf/lab.conf --set zones.b.sha[pe=]e[ars ]",
    "soundzone check x --set room.responses=conf/lab.c[onf ]",
    "soundzone compare x --sweep audio.mu[te=]t[rue ]",
    "soundzone render conf/lab.conf -i b[=]READ[ME.md ]",
    "soundzoned x --se[t ]osc.reply_p[ort=]",
])
def test_tab_adds_what_is_in_brackets(installed, line):
    assert after_tab(installed, re.sub(r"\[.*?\]", "\t", line)) == re.sub(r"[][]", "", line)


def test_the_completion_knows_every_key(installed):
    script, = installed.rglob("completions/soundzone")
    known = subprocess.check_output(
        ["bash", "-c", 'source "$0"; echo "${!_soundzone_values[@]}"', script], text=True)
    assert set(known.split()) == {row["key"] for row in soundzone_json("keys")}
