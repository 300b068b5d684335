"""The page that `--report` writes, in headless Chromium."""

import os
import shutil
import subprocess

import pytest
from playwright.async_api import async_playwright, expect

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

BOILERS = """
hot(B) :- temp(B, C), C > 90.
exists I: alert(I, B) :- [2] always hot(B), not [3] always hot(B).
@0..99 temp(west, 70). @0..19 temp(east, 70). @20..39 temp(east, 95). @40..99 temp(east, 70).
@80..84 temp(north, 99).
"""


@pytest.fixture
async def report(tmp_path):
    """Opens the report of a program. No script may fail, and nothing else may be loaded."""
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=CHROMIUM, args=FLAGS, chromium_sandbox=not is_root
        )
        page = await browser.new_page(viewport={"width": 1340, "height": 800})
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type != "error" or faults.append(line.text))
        page.on(
            "request", lambda request: request.is_navigation_request() or faults.append(request.url)
        )

        async def open_report(program, name="p.lars"):
            (tmp_path / name).write_text(program)
            write_report(tmp_path, name)
            await page.goto((tmp_path / "r.html").as_uri())
            return page

        yield open_report
        await browser.close()
    assert faults == []


def write_report(folder, name):
    command = [os.environ["ELARSC"], name, "--report", "r.html", "--format", "count"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def bars(page, label):
    return page.locator("#rows .row", has_text=label).locator("canvas")


async def point(canvas, share):
    box = await canvas.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


async def is_bar(canvas, share):
    """Whether the pixel there has a strong colour."""
    red, green, blue, alpha = await canvas.evaluate(
        "(canvas, share) => [...canvas.getContext('2d').getImageData(canvas.width * share, canvas.height / 2, 1, 1).data]",
        share,
    )
    return alpha == 255 and min(red, green, blue) < 130


async def test_zooming_moves_the_bars(report):
    page = await report(BOILERS)
    east = bars(page, "hot(east)")
    await expect(page.locator("#range")).to_have_text("0 to 99")
    assert [await is_bar(east, share) for share in (0.19, 0.21, 0.39, 0.41)] == [
        False,
        True,
        True,
        False,
    ]

    await page.mouse.move(*await point(east, 0.105))
    await page.mouse.down()
    await page.mouse.move(*await point(east, 0.295))
    await page.mouse.up()
    await expect(page.locator("#range")).to_have_text("10 to 29")
    assert [await is_bar(east, share) for share in (0.45, 0.55, 0.99)] == [False, True, True]

    for button, shown in [
        ("zoom-all", "0 to 99"),
        ("zoom-in", "25 to 74"),
        ("later", "50 to 99"),
        ("zoom-out", "0 to 99"),
    ]:
        await page.click(f"#{button}")
        await expect(page.locator("#range")).to_have_text(shown)

    await page.mouse.move(*await point(east, 0))
    await page.keyboard.down("Control")
    await page.mouse.wheel(0, -200)
    await expect(page.locator("#range")).to_have_text("0 to 36")


async def test_the_filter_narrows_the_facts_and_the_series(report):
    page = await report(BOILERS)
    await expect(page.locator("#summary")).to_have_text("4 facts, 4 intervals")
    await page.fill("#filter", "NORTH hot")
    await expect(page.locator("#rows .label")).to_have_text(["hot (1)", "hot(north)"])
    await expect(page.locator("#plots span:visible")).to_have_text(["━ north"])
    await page.click("#rows button")
    await expect(page.locator("#rows .label")).to_have_text(["hot (1)"])
    await page.fill("#filter", "nothing")
    await expect(page.locator("#summary")).to_have_text("0 facts, 0 intervals")


async def test_a_click_shows_the_proof(report):
    page = await report(BOILERS)
    await page.mouse.click(*await point(bars(page, "alert (2)"), 0.825))
    await expect(page.locator("#selected")).to_contain_text("north) holds at 82")
    await expect(page.locator("#proof")).to_contain_text("@80 temp(north, 99)  (given)")
    await page.mouse.click(*await point(bars(page, "hot(east)"), 0.3))
    await expect(page.locator("#selected")).to_have_text("hot(east) holds from 20 to 39")


async def test_times_are_named_as_on_the_command_line(report):
    page = await report("#tick 250ms. p :- q. @2026-01-05T06:00:00Z..2026-01-05T06:00:10.5Z q.")
    await page.mouse.click(*await point(bars(page, "p"), 0.5))
    await expect(page.locator("#selected")).to_have_text(
        "p holds from 2026-01-05T06:00:00Z to 2026-01-05T06:00:10.5Z"
    )


async def test_hostile_text_stays_text(report):
    hostile = "</script><script>hacked=1</script><img src=x onerror=hacked=1><!--{data}&amp;$&"
    name = "<img src=x onerror=hacked=1>.lars"
    page = await report(f'p(X) :- q(X, _), X != "</pre><b>". @0 q("{hostile}", 1).', name)
    await page.mouse.click(*await point(bars(page, "hacked"), 0.5))
    await expect(page.locator("#selected")).to_have_text(f'p("{hostile}") holds at 0')
    await expect(page.locator("#proof")).to_contain_text('X != "</pre><b>"')
    await expect(page.locator("#plots span")).to_have_text(f'━ "{hostile}"')
    assert await page.title() == name
    assert await page.evaluate(
        "[typeof hacked, document.images.length, document.scripts.length]"
    ) == ["undefined", 0, 2]


async def test_100000_intervals_are_all_there_and_only_those_in_sight_are_elements(report):
    page = await report("p(N) :- N = number(now), N >= 0, q. #horizon 99999. q.")
    await expect(page.locator("#summary")).to_have_text("100,000 facts, 100,000 intervals")
    await expect(page.locator("#notes")).to_contain_text("the proofs of 95000 intervals")
    await page.click("#rows button")
    await page.locator("#answers").evaluate("answers => answers.scrollTo(0, answers.scrollHeight)")
    await expect(page.locator("#rows .label").last).to_have_text("p(99999)")
    assert await page.locator("#rows .row").count() < 30

    await page.fill("#filter", "(77777)")
    await page.mouse.click(*await point(bars(page, "p(77777)"), 0.77777))
    await expect(page.locator("#proof")).to_contain_text(
        "elarsc explain 'p.lars' '@77777 p(77777)'"
    )


async def test_a_run_without_answers_has_a_page(report):
    page = await report("p :- q. #horizon 0.")
    await expect(page.locator("#summary")).to_have_text("0 facts, 0 intervals")
    await expect(page.locator("#notes")).to_contain_text("no rule, fact or data gives `q`")
