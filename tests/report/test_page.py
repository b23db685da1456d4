import shlex
import shutil

import pytest
from support import QUICK, long_frame

import gafade

pytestmark = pytest.mark.pictures

SUBJECT, PLACEMENT = "<script>document.title='run'</script>", "</script><b>$\\x$"


@pytest.fixture(scope="module")
def folder(simulated, tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("page"), long_frame(simulated)
    frame.replace({"subject": {"sim01": SUBJECT}, "placement": {"waist": PLACEMENT}}).to_parquet(
        folder / "odd name.parquet"
    )
    gafade.select(
        folder / "odd name.parquet", out=folder / "my run", max_sensors=1, weights=(1, 0.1, 0.1), seed=3, **QUICK
    )
    return folder / "my run"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as started:
        yield started.chromium.launch(executable_path=path)


@pytest.mark.parametrize("width", [1280, 380])
def test_the_report_works_offline_and_text_stays_text(browser, folder, width):
    page, problems, requests = browser.new_page(viewport={"width": width, "height": 900}), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto((folder / "report.html").as_uri())
    run = gafade.load_run(folder)
    assert f"{run.summary['held_out']['f_score']:.3f}" in page.inner_text(".figures")
    assert "Staged falls do not predict real ones" in page.inner_text("main")
    page.click(".point[data-row='0']", force=True)
    page.mouse.move(0, 0)
    assert shlex.split(page.inner_text("#detail-command")) == ["gafade", "choose", str(folder), "--row", "0"]
    assert tuple(page.locator("#detail-features li").all_inner_texts()) == run.front.features[0]
    assert SUBJECT in page.text_content("#subjects")
    assert (page.locator("script").count(), page.title() == "run") == (2, False)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [(folder / "report.html").as_uri()]


def test_the_notebook_view_escapes_names(folder):
    html = gafade.load_run(folder)._repr_html_()
    assert "Held-out" in html
    assert "<b>" not in html


def test_the_command_in_the_report_repeats_the_run(cli, folder, tmp_path, monkeypatch):
    from gafade.report.page import repeat_command

    monkeypatch.chdir(tmp_path)
    assert cli(*shlex.split(repeat_command(gafade.load_run(folder), str(folder)))[1:], "--jobs", 1)[0] == 0
    assert (tmp_path / "again" / "front.csv").read_bytes() == (folder / "front.csv").read_bytes()
