"""Installs a build under DESTDIR and uses what is there. Usage: test_install.py BUILD_FOLDER"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

from shell import Shell

ROOT = Path(__file__).resolve().parents[2]
ID = "org.pelorus.Pelorus"
MARK = "»"


class Skip(Exception):
    pass


def run(*command, cwd=None, status=0, **variables):
    if not shutil.which(command[0]):
        raise Skip(f"{command[0]} is not installed")
    result = subprocess.run(command, cwd=cwd, text=True, encoding="utf-8", capture_output=True,
                            env={**os.environ, "LC_ALL": "C.UTF-8", "LANGUAGE": "", **variables})
    assert status in (None, result.returncode), result
    return result.stdout + result.stderr


class Installed:
    def __init__(self, build, scratch):
        listed = json.loads((build / "meson-info/intro-buildoptions.json").read_text())
        options = {option["name"]: option["value"] for option in listed}
        stage = scratch / "pré fix"
        run("meson", "install", "-C", build, "--no-rebuild", "--destdir", stage)
        self.bin, self.data, self.man, self.locale = (
            stage / Path(options["prefix"], options[name]).relative_to("/")
            for name in ("bindir", "datadir", "mandir", "localedir"))
        self.scratch = scratch
        self.has_window = options["gui"]
        self.programs = ["pelorus-cli"] + ["pelorus"] * self.has_window
        self.cli = self.bin / "pelorus-cli"
        table = run(self.cli, "--help").split("Commands:\n")[1].split("\n\n")[0]
        self.commands = re.findall(r"^  (\S+)", table, re.MULTILINE)

    def need_window(self):
        if not self.has_window:
            raise Skip("built without the window")

    def flags(self, program, *command):
        return re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(self.bin / program, *command, "--help"),
                          re.MULTILINE)


def test_demo(installed):
    output = run(installed.cli, "run", "demo:takeoff", "--duration", "2", "--json", cwd="/")
    assert json.loads(output)["poses"] > 0


def test_manual_links(installed):
    pages = list((installed.data / "doc/pelorus").rglob("*.md"))
    assert len(pages) > 10
    for page in pages:
        for link in re.findall(r"\]\(([\w./-]+\.(?:md|png))[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / link).is_file(), f"{page.name} links to {link}"


def test_manual_anchors(installed):
    folder = installed.data / "doc/pelorus/html"
    if not folder.is_dir():
        raise Skip("cmark-gfm is not installed")
    pages = {page.name: page.read_text(encoding="utf-8") for page in folder.glob("*.html")}
    for name, text in pages.items():
        assert name == "index.html" or f'href="{name}' in pages["index.html"], f"the README lacks {name}"
        for target, anchor in re.findall(r'(?:href|src)="([\w./-]*)(?:#(.+?))?"', text):
            assert (folder / (target or name)).is_file(), f"{name} links to {target}"
            assert not anchor or f'id="{anchor}"' in pages[target or name], f"{name}: {target}#{anchor}"


def test_manual_has_every_option(installed):
    pages = (installed.data / "doc/pelorus/docs").glob("*.md")
    words = set(re.findall(r"[\w-]+", " ".join(page.read_text(encoding="utf-8") for page in pages)))
    for command in installed.commands:
        assert not (missing := {command, *installed.flags("pelorus-cli", command)} - words), missing


def test_man_pages(installed):
    pages = {}
    for name in installed.programs:
        pages[name] = run("man", "--warnings", "-E", "UTF-8", "-l",
                          installed.man / f"man1/{name}.1", MANWIDTH="100")
        assert not re.search(r"troff:|%[A-Z]+%|@[A-Z]+@", pages[name]), pages[name]
        assert "demo:room" in pages[name] and "imu-only" in pages[name]
    for command in installed.commands:
        section = re.search(rf"^   {command}\b.*\n(?:(?:    .*)?\n)+", pages["pelorus-cli"], re.MULTILINE)
        for flag in set(installed.flags("pelorus-cli", command)) - {"--json", "--help"}:
            assert flag in section[0], (command, flag)
    if installed.has_window:
        assert all(flag in pages["pelorus"] for flag in installed.flags("pelorus"))


def test_desktop_entry(installed):
    installed.need_window()
    entry = installed.data / f"applications/{ID}.desktop"
    assert run("desktop-file-validate", entry) == ""
    assert (installed.data / f"icons/hicolor/scalable/apps/{ID}.svg").is_file()

    run("update-mime-database", "-n", installed.data / "mime")
    unnamed = installed.scratch / "recording"
    shutil.copy(ROOT / "tests/devices/recordings/golden-v1.mcap", unnamed)
    kind = run("gio", "info", "-a", "standard::content-type", unnamed, GIO_USE_VFS="local",
               XDG_DATA_HOME=str(installed.data)).split()[-1]
    assert f"{kind};" in entry.read_text(encoding="utf-8")


def test_appstream(installed):
    installed.need_window()
    report = run("appstreamcli", "validate", "--no-net", "--no-color",
                 installed.data / f"metainfo/{ID}.metainfo.xml", status=None)
    faults = re.findall(r"^[EW]: \S+ (\S+)", report, re.MULTILINE)
    assert "Validation" in report and set(faults) <= {"url-homepage-missing"}, report  # it has none


def test_schema(installed):
    installed.need_window()
    run("glib-compile-schemas", "--strict", "--dry-run", installed.data / "glib-2.0/schemas")
    assert "window-size" in run("gsettings", "--schemadir", installed.data / "pelorus", "list-keys", ID)


COMPLETIONS = {
    "pelorus-cli cal": "ibrate ",
    "pelorus-cli --json  run --estim": "ator ",
    "pelorus-cli run --estimator imu-": "only ",
    "pelorus-cli run --estimator=imu-": "only ",
    "pelorus-cli run --set r.pixel_n": "oise=",
    "pelorus-cli run --set=r.pixel_n": "oise=",
    "pelorus-cli run --set corners.detector=ha": "rris ",
    "pelorus-cli run dem": "o:",
    "pelorus-cli run demo:roo": "m ",
    "pelorus-cli run --start 3 'demo:fish": "eye' ",
    "pelorus-cli run --start my": "",
    "pelorus-cli run my": r"\ flights/",
    r"pelorus-cli run my\ flights/f": r"irst\ é.mcap ",
    'pelorus-cli run "my flights/f': 'irst é.mcap" ',
    r"pelorus-cli run my\ flights/a --rig=my\ flights/r": "ig.yaml ",
    "pelorus-cli run --rig ~/my": r"\ flights/",
    r"pelorus-cli run --out my\ flights/r": "",
    r"pelorus-cli run --out my\ flights/o": "ut/",
    "pelorus-cli info demo:drop": "out ",
    "pelorus-cli params > my": r"\ flights/",
    "pelorus-cli experiment pylon": "-walk ",
    "pelorus-cli calibrate --model eq": "uidistant ",
    "pelorus-cli serve --protocol mav": "link ",
    "pelorus-cli serve --video h": "264 ",
    "pelorus demo:take": "off ",
    "pelorus --estimator imu-": "only ",
    "pelorus --rig my": r"\ flights/",
}


def test_completion(installed):
    home = installed.scratch / "home"
    (home / "my flights/out").mkdir(parents=True)
    for name in ("my flights/first é.mcap", "my flights/rig.yaml", "data set.bag", ".hidden"):
        (home / name).touch()
    shell = Shell(home, {"PATH": f"{installed.bin}:{os.environ['PATH']}", "HOME": str(home),
                         "LC_ALL": "C.UTF-8"},
                  installed.data / "bash-completion/completions/pelorus-cli")
    try:
        for line, added in COMPLETIONS.items():
            if line.split()[0] in installed.programs:
                completed = shell.complete(line)
                assert completed == line + added, (line, completed)
        assert set(installed.commands) <= set(shell.choices("pelorus-cli "))
        assert set(installed.flags("pelorus-cli", "run")) <= set(shell.choices("pelorus-cli run --"))
        sources = shell.choices("pelorus-cli run ")
        assert {"demo:", "set.bag", "flights/"} <= set(sources) and ".hidden" not in sources, sources
    finally:
        shell.close()


def test_sources_are_listed(installed):
    run(sys.executable, ROOT / "po/list-sources.py", "--check")


def install_pseudo_translation(installed):
    """Installs, as German, a translation that puts MARK before each message."""
    template, catalogue = installed.scratch / "pelorus.pot", installed.scratch / "de.po"
    warnings = run("xgettext", "--from-code=UTF-8", "-k_", "-kN_", "-kC_:1c,2", "-kg_dngettext:2,3",
                   "--no-wrap", "-f", "po/POTFILES", "-o", template, cwd=ROOT)
    assert "unknown" not in warnings and "Empty msgid" not in warnings, warnings
    messages = run("msgen", "--no-wrap", template).split("\n\n", 1)[1]
    marked = re.sub(r'^(msgstr(?:\[\d\])? "(?:"\n"|\\n)*)(?=[^"\\]|\\[^n])', rf"\1{MARK}", messages,
                    flags=re.MULTILINE)
    header = r'msgid ""' "\n" r'msgstr "Content-Type: text/plain; charset=UTF-8\n"' "\n\n"
    catalogue.write_text(header + marked, encoding="utf-8")
    folder = installed.locale / "de/LC_MESSAGES"
    folder.mkdir(parents=True, exist_ok=True)
    run("msgfmt", "-o", folder / "pelorus.mo", catalogue)
    return messages


def test_translation(installed):
    if not Path("/usr/share/i18n/locales/de_DE").exists():
        raise Skip("the locales package is not installed")
    messages = install_pseudo_translation(installed)
    for source in ("ui/window.ui", ".desktop.in", ".metainfo.xml.in", ".gschema.xml", ".mime.xml.in"):
        assert f"{source}:" in messages, source
    run("localedef", "-i", "de_DE", "-f", "UTF-8", installed.scratch / "de_DE.UTF-8")
    german = {"LOCPATH": str(installed.scratch), "LC_ALL": "de_DE.UTF-8"}

    calls = [(installed.cli, command) for command in installed.commands]
    for call in calls + [(installed.bin / "pelorus",)] * installed.has_window:
        for line in run(*call, "--help", **german).splitlines():
            # GLib's own line aside, each option has a translated description.
            assert MARK in line or not line.startswith("  --"), (call, line)
    for arguments in (("run", "demo:takeoff", "--duration", "2"), ("info", "demo:room"),
                      ("experiment", "--list")):
        for line in run(installed.cli, *arguments, **german).splitlines():
            assert (MARK in line or not line) and "charset" not in line, (arguments, line)
    assert MARK in run(installed.cli, "run", "--set", "no=1", "demo:room", status=2, **german)


def main():
    tests = {name[5:].replace("_", "-"): test for name, test in globals().items()
             if name.startswith("test_")}
    print(f"1..{len(tests)}")
    failed = False
    with tempfile.TemporaryDirectory(prefix="pelorus-") as scratch:
        installed = Installed(Path(sys.argv[1]), Path(scratch))
        for number, (name, test) in enumerate(tests.items(), 1):
            try:
                test(installed)
                print(f"ok {number} /install/{name}", flush=True)
            except Skip as reason:
                print(f"ok {number} /install/{name} # SKIP {reason}", flush=True)
            except Exception:
                traceback.print_exc()
                print(f"not ok {number} /install/{name}", flush=True)
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
