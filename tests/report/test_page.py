import io
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import imread
from support import QUICK, long_frame

import gafade
from gafade.charts import drawing
from gafade.report.front import drawn_front

pytestmark = pytest.mark.pictures

SUBJECT, PLACEMENT = "<script>document.title='run'</script>", "</script><b>$\\x$"


@pytest.fixture(scope="module")
def folder(simulated, tmp_path_factory, savefig):
    folder, frame = tmp_path_factory.mktemp("page"), long_frame(simulated)
    frame.replace({"subject": {"sim01": SUBJECT}, "placement": {"waist": PLACEMENT}}).to_parquet(
        folder / "odd name.parquet"
    )
    options = QUICK | {"max_sensors": 1, "weights": (1, 0.1, 0.1), "seed": 3}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", savefig)
        gafade.select(folder / "odd name.parquet", out=folder / "my run", **options)
    return folder / "my run"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as started:
        yield started.chromium.launch(executable_path=path)


def opened(browser, path, width=1280, **options):
    """A page without a network, and a list that gets its errors and whatever else it asks for."""
    context = browser.new_context(offline=True, viewport={"width": width, "height": 800}, **options)
    page, problems = context.new_page(), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: request.url.startswith(("data:", path.as_uri())) or problems.append(request.url))
    page.goto(path.as_uri())
    return page, problems


def pointed_at(page, front, row):
    """The command and the features that a front shows with the pointer on a row."""
    front.locator(".picture").scroll_into_view_if_needed()
    box = front.locator(f".point[data-row='{row}']").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return front.locator(".command").inner_text(), tuple(front.locator(".features li").all_text_contents())


@pytest.mark.parametrize("width", [1280, 380])
def test_the_report_works_offline_and_text_stays_text(browser, folder, width):
    (page, problems), run = opened(browser, folder / "report.html", width), gafade.load_run(folder)
    assert f"{run.summary['held_out']['f_score']:.3f}" in page.inner_text(".figures")
    assert "Staged falls do not predict real ones" in page.inner_text("main")
    command, features = pointed_at(page, page.locator(".gafade-front"), last := len(run.front) - 1)
    assert (shlex.split(command), features) == (
        ["gafade", "choose", str(folder), "--row", str(last)],
        run.front.features[last],
    )
    page.mouse.down(), page.mouse.up(), page.mouse.move(0, 0)
    assert page.inner_text(".gafade-front .command") == command
    assert SUBJECT in page.text_content("#subjects")
    assert (page.locator("script").count(), page.title() == "run") == (2, False)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert problems == []


@pytest.mark.parametrize("width", [1280, 390])
def test_the_front_is_in_the_first_screen_and_its_mark_shows_the_chosen_row(browser, folder, width):
    page, chosen = opened(browser, folder / "report.html", width)[0], gafade.load_run(folder).summary["chosen"]["row"]
    picture = page.locator(".gafade-front img")
    box = picture.bounding_box()
    assert box["y"] + box["height"] < 800
    inches = picture.evaluate("image => image.naturalWidth") / (130 if width > 600 else 190)
    assert 8.3 / 72 * box["width"] / inches > 10  # The height of its smallest labels.
    assert not page.locator("#features li").first.is_visible()
    verdict = page.locator("#stress tr:last-child td").nth(1).bounding_box()
    assert verdict["x"] + verdict["width"] < width

    mark = page.locator(f".point[data-row='{chosen}']").bounding_box()
    for across, down in [(0, 0), (4, 0), (-4, 0), (0, 4), (0, -4)]:
        page.mouse.move(mark["x"] + mark["width"] / 2 + across, mark["y"] + mark["height"] / 2 + down)
        assert page.inner_text(".title").startswith(f"Row {chosen} (chosen)")


def test_a_copied_report_names_its_own_folder_and_the_keyboard_copies_the_command(browser, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "Anna's $copy")
    page = opened(browser, copy / "report.html", permissions=["clipboard-read", "clipboard-write"])[0]
    page.locator(".point[tabindex='0']").focus()
    for key in ("Home", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    page.wait_for_selector("text=Copied")
    assert shlex.split(page.evaluate("navigator.clipboard.readText()")) == ["gafade", "choose", str(copy), "--row", "0"]
    assert {shlex.split(command)[2] for command in page.locator(".command").all_inner_texts()} == {str(copy)}


def test_the_report_follows_a_dark_theme(browser, folder):
    page = opened(browser, folder / "report.html", color_scheme="dark")[0]
    assert np.median(imread(io.BytesIO(page.screenshot()))[..., :3], axis=(0, 1)).max() < 0.15


def test_rows_that_draw_nearly_the_same_current_lie_apart(simulated):
    run = gafade.select(simulated, hardware="lis2dw12,nrf52840,225mAh", outer="none", **QUICK)
    across = np.unique([left for left, _ in drawn_front(run)[1].places])
    assert np.median(np.diff(np.sort(run.front.cost))) < 0.01 * np.ptp(run.front.cost)
    assert len(across) == run.front.cost.nunique()
    assert np.diff(across).min() > 40 / len(across)


def test_the_notebook_view_shows_settings_as_code(simulated):
    view = gafade.select(simulated, **QUICK | {"evaluations": 50})._repr_html_().partition("<style>")[0]
    assert ("<code>rate_hz=&#39;auto&#39;</code>" in view, "`" in view.partition("data-front")[0]) == (True, False)


def test_a_rows_button_lies_on_its_mark(run):
    chart, picture = drawn_front(run.choose(len(run.front) // 2))
    pixels, (left, bottom) = imread(io.BytesIO(picture.png)), picture.places[chart.chosen]
    pixel = pixels[round((1 - bottom / 100) * pixels.shape[0]), round(left / 100 * pixels.shape[1])]
    assert to_hex(pixel).upper() == drawing.VERMILION


def test_the_fronts_of_an_exported_notebook_work_apart_and_from_the_keyboard(browser, folder, tmp_path):
    nbformat, nbconvert = pytest.importorskip("nbformat"), pytest.importorskip("nbconvert")
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 4)), columns=[SUBJECT, PLACEMENT, "'\"&", "d"])
    shown = {
        "run": gafade.load_run(folder),
        "selector": gafade.GAFadeSelector(random_state=0).fit(X, X @ [4, 3, 2, 1] > 0),
    }
    views = [shown["run"]._repr_html_(), shown["selector"]._repr_mimebundle_()["text/html"]]
    outputs = [nbformat.v4.new_output("display_data", {"text/html": view}) for view in views]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[each]) for each in outputs])
    (path := tmp_path / "notebook.html").write_text(nbconvert.HTMLExporter().from_notebook_node(notebook)[0], "utf-8")
    page = opened(browser, path)[0]  # The notebook's own frame asks for scripts, and does without them.
    of_run, of_selector = page.locator(".gafade-front").all()
    call, features = pointed_at(page, of_run, last := len(shown["run"].front) - 1)
    assert (call, eval(call, shown).detector.features) == (f"run.choose({last})", features)
    for row in range(4):
        call, features = pointed_at(page, of_selector, row)
        assert (call, tuple(eval(call, shown).get_feature_names_out())) == (f"selector.choose({row})", features)
    page.mouse.move(0, 0)
    before = of_run.locator(".command").inner_text()
    of_run.locator(".point[tabindex='0']").focus()
    for _ in range(9):  # The notebook's cells take the focus on the way.
        if not of_selector.locator(".point:focus").count():
            page.keyboard.press("Tab")
    for key in ("Home", "ArrowRight"):
        page.keyboard.press(key)
    assert [each.locator(".command").inner_text() for each in (of_run, of_selector)] == [before, "selector.choose(1)"]
    assert (page.title() == "run", page.locator(".gafade-front b:not(.title)").count()) == (False, 0)


def test_the_notebook_view_escapes_names(folder):
    html = gafade.load_run(folder)._repr_html_()
    assert ("Held-out" in html, "</script><b>" in html) == (True, False)


def test_the_command_in_the_report_repeats_the_run(cli, folder, tmp_path, monkeypatch):
    from gafade.report.page import repeat_command

    monkeypatch.chdir(tmp_path)
    assert cli(*shlex.split(repeat_command(gafade.load_run(folder), str(folder)))[1:], "--jobs", 1)[0] == 0
    assert (tmp_path / "again" / "front.csv").read_bytes() == (folder / "front.csv").read_bytes()
