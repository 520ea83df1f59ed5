"""The manual is true: its examples run, its links lead somewhere, and it names every option and public name."""

import re
import shlex
import shutil

import pytest

import mechio
from mechio.cli import app
from support import FIXTURES, ROOT, module, run

PAGES = {path.relative_to(ROOT).as_posix(): path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))}
every_page = pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
EXAMPLES = {name: re.findall(r"(?s)```(sh|python)\n(.*?)```", page.read_text("utf-8")) for name, page in PAGES.items()}


@pytest.mark.parametrize(
    "blocks", [blocks for blocks in EXAMPLES.values() if blocks], ids=[n for n in EXAMPLES if EXAMPLES[n]]
)
def test_examples_run(blocks, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(FIXTURES, "fixtures")
    if any("out/" in code for _, code in blocks):
        mechio.export("fixtures/cutter.toml", "out", "dxf,urdf,keyframes,mjcf", name="cutter")
    for language, code in blocks:
        for extra, sign in (("mujoco", "mujoco"), ("OCP", "step")):
            if re.search(rf"\b{sign}\b", code) and "pip install -e" not in code:
                module(extra)
        if language == "python":
            exec(code, {"mechio": mechio})
        for command in re.findall(r"(?m)^mechio (.*)", code) if language == "sh" else ():
            result = run(*shlex.split(command, comments=True))
            assert result.code == 0, (command, result.err)


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("verb", [command.name for command in app.registered_commands])
def test_every_option_is_described(verb):
    options = set(re.findall(r"--[a-z-]+", run(verb, "--help").out))
    manual = PAGES["docs/commands.md"].read_text("utf-8")
    assert f"## {verb}\n" in manual
    assert [option for option in options - {"--help", "--output"} if option not in manual] == []


def test_every_public_name_and_format_is_described():
    assert [name for name in mechio.__all__ if f"`{name}" not in PAGES["docs/api.md"].read_text("utf-8")] == []
    assert [
        f.name for f in mechio.formats() if f.writes and f"`{f.name}`" not in PAGES["README.md"].read_text("utf-8")
    ] == []
