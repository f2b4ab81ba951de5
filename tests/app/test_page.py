"""`fishsim explore` as a user meets it: the command, and its page in headless Chromium."""

import html
import re
import shutil
import socket
import subprocess
import sys
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import pandas as pd
import pytest

from tests.conditioning.assessed import simulated, write
from tests.sampled import Truth

pytest.importorskip("shiny")
sync_api = pytest.importorskip("playwright.sync_api")
psutil = pytest.importorskip("psutil")
expect = sync_api.expect

QUIET = (
    "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run"
)
NAME = "<script>alert(1)</script> $5"
CATCH = "tr.current [data-metric=mean_catch]"
PATIENCE = 300_000
"""The server may have kernels to compile, on a busy machine."""


@pytest.fixture(scope="module")
def server():
    """One serves all tests, since its Start tab is the page that the bare command opens."""
    settings = ["--set", "replicates=20", "--set", "steps_per_year=2", "--set", f"name={NAME}"]
    command = [sys.executable, "-m", "fishsim", "explore", "cod_strategies", "--port", "0", "--no-browser"]
    with subprocess.Popen([*command, *settings], stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = re.search(r"http://\S+", process.stdout.readline())[0]
            yield process
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("chromium is not on the PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET.split())


@pytest.fixture
def page(browser, server):
    """The page, which must raise no error and ask nothing of any other address."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request",
        lambda asked: asked.url.startswith((server.address, "data:", "blob:")) or faults.append(asked.url),
    )
    page.goto(server.address)
    page.wait_for_selector("#figures img")
    yield page
    assert page.locator("#shiny-disconnected-overlay").count() == 0
    assert not re.search(r"\s--[a-z]|fault in fishsim", page.text_content("body"))
    page.close()
    assert faults == []


def enter(page, name, text):
    page.fill(f"[data-name={name}] .entry", text)
    page.press(f"[data-name={name}] .entry", "Enter")


def download(page, button, path):
    with page.expect_download() as begun:
        page.get_by_role("button", name=button).click()
    begun.value.save_as(path)
    return path


def test_a_slider_changes_the_run_beside_the_pinned_one_and_the_download_repeats_it(page, cli, tmp_path):
    before, picture = page.inner_text(CATCH), page.get_attribute("#figures img", "src")
    page.click("#pin")
    page.locator("[data-name=f] [type=range]").fill("0.1")
    expect(page.locator(CATCH)).not_to_have_text(before)
    expect(page.locator("#figures img").first).not_to_have_attribute("src", picture)
    assert page.locator("#figures img").count() == 6
    assert page.inner_text("tr.pinned [data-metric=mean_catch]") == before

    assert (
        cli(
            "run", download(page, "Download scenario", tmp_path / "s.yaml"), "-o", "out", "--tables-only"
        ).code
        == 0
    )
    rerun = pd.read_csv(tmp_path / "out/metrics.csv")["mean_catch"].item()
    assert float(page.inner_text(CATCH).split()[0]) == pytest.approx(rerun, abs=0.05)
    report = download(page, "Download report", tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Hockey stick: F is 0.1 per year" in report
    assert f"<title>{html.escape(NAME)}, hockey stick, changed</title>" in report

    page.click("#reset")
    expect(page.locator(CATCH)).to_have_text(before)
    expect(page.locator("[data-name=f] .entry")).to_have_value("0.2")


def test_a_bad_value_is_answered_beside_its_control_and_cases_and_rules_can_be_chosen(page):
    before = page.inner_text(CATCH)
    enter(page, "reference_growth_mean", "45.4")
    expect(page.locator("[data-name=reference_growth_mean] .message")).to_contain_text("write 0.454")
    assert page.inner_text(CATCH) == before

    enter(page, "b_lim", "400000 t")
    expect(page.locator("tr.current .setting")).to_contain_text("Blim (kt): 400")
    expect(page.locator("[data-name=b_lim] [type=range]")).to_have_value("400")

    page.select_option("#case", label="constant catch")
    expect(page.locator("[data-name=catch] .entry")).to_be_visible()
    page.select_option("[data-name=rule] .entry", "harvest_rate")
    expect(page.locator("tr.current .setting")).to_have_text("constant catch; Rule: Harvest rate")
    expect(page.locator("[data-name=catch]")).to_be_hidden()
    assert page.inner_text("h1") == NAME

    page.set_viewport_size({"width": 768, "height": 1024})
    assert page.evaluate(
        "[...document.querySelectorAll('body, main, .scroll')].every(e => e.scrollWidth <= e.clientWidth)"
    )


def test_an_upload_is_fitted_and_used_and_bad_ones_leave_it_in_place(page, shipped):
    page.get_by_text("Your growth data").click()
    page.set_input_files("#table", shipped / "data/gizzard_shad.csv")
    expect(page.locator("#fit")).to_contain_text("285.6")

    for content, words in ((b"colour,shape\nred,round\n", "<b>bad.csv"), (b"1" * 5_000_001, "over 5 MB")):
        page.set_input_files("#table", {"name": "<b>bad.csv", "mimeType": "text/csv", "buffer": content})
        expect(page.locator("#growth_message")).to_contain_text(words)
    expect(page.locator("#fit")).to_contain_text("285.6")

    page.click("#use_fit")
    expect(page.locator("[data-name=l_inf] .entry")).to_have_value("28.5647")
    expect(page.locator("tr.current .setting")).to_contain_text("growth fitted to gizzard_shad.csv")

    page.select_option("#case", label="constant F")
    expect(page.locator("tr.current .setting")).to_have_text("constant F; growth fitted to gizzard_shad.csv")
    page.get_by_text("Use their own growth").click()
    expect(page.locator("tr.current .setting")).to_have_text("constant F")


def test_regulations_become_a_case_beside_all_others_and_a_long_run_can_be_cancelled(page, tmp_path):
    enter(page, "minimum_size", "2000 g")
    enter(page, "release_mortality", "60%")
    page.get_by_label("Mar", exact=True).check()
    settings = "hockey stick; Minimum mass (kg): 2; Release mortality (share): 0.6; Closed months: Mar"
    expect(page.locator("tr.current .setting")).to_have_text(settings)

    page.fill("[data-name=years] .entry", "300")  # With the next, they are sent as one change.
    page.locator("[data-name=replicates] .entry").evaluate("entry => entry.value = 10000")
    page.press("[data-name=years] .entry", "Enter")
    page.wait_for_selector("#working progress[value]")
    page.click("#cancel")
    expect(page.locator("#notice")).to_contain_text("Cancelled")
    expect(page.locator("[data-name=replicates] .entry")).to_have_value("20")
    expect(page.get_by_label("Mar", exact=True)).to_be_checked()

    on_screen, name = page.inner_text(CATCH), "=1+1 <img src=x onerror=alert(1)>"
    page.get_by_label("Name of the new case").fill(name)
    page.get_by_text("Add as a case").click()
    expect(page.locator("#comparison tbody th")).to_have_count(8)
    assert page.locator("#comparison tbody th").last.inner_text() == name
    assert page.locator("#comparison [data-metric=mean_catch]").last.inner_text() == on_screen
    table = pd.read_csv(download(page, "Download table", tmp_path / "t.csv"), index_col="Case")
    assert table.loc[f"'{name}", "Mean catch (kt per year)"] == pytest.approx(
        float(on_screen.split()[0]), abs=0.05
    )

    page.set_viewport_size({"width": 390, "height": 844})
    assert page.evaluate(
        "[...document.querySelectorAll('body, section')].every(e => e.scrollWidth <= e.clientWidth)"
    )


def start(page, way, form, files=None, **texts):
    """Fill in one way of the start page, and ask for its report."""
    page.get_by_role("tab", name="Start").click()
    if not (own := page.locator(f"[data-form={form}]")).is_visible():
        page.get_by_text(way, exact=True).click()
    if files:
        own.locator("[type=file]").set_input_files(files)
    for name, text in texts.items():
        own.locator(f"[name={name}]").fill(text)
    own.get_by_text("Make the report").click()
    return page.locator(f"#{form}_message")


def report(page, title):
    body = page.frame_locator("#report iframe").locator("body")
    expect(body.locator("h1")).to_have_text(title)
    text = body.text_content()
    assert not re.search(r"\s--(?!resolved)[a-z]|fishsim-", text)
    return text


def test_each_way_to_start_leads_to_a_report(page, tmp_path):
    page.get_by_role("tab", name="Start").click()
    page.get_by_text("An example").click()
    page.get_by_role("button", name="good vs bad year").click()
    report(page, "good_vs_bad_year")

    numbers = {"l_inf": "16 in", "k": "0.9", "f": "0.5", "natural_mortality": "1", "compare": "10"}
    message = start(page, "A few life-history numbers", "numbers", **numbers | {"k": "60 kt"})
    expect(message).to_contain_text("“Growth rate k: 60 kt”")
    start(page, "A few life-history numbers", "numbers", **numbers)
    assert "10 in minimum" in report(page, "life history")

    fish = Truth(female=(40, 0.7), male=(40, 0.7), natural=0.8, first_capture=20, oldest=6).sheet(200)
    fish = fish[["length_cm", "age"]].rename(columns={"age": "rings seen"})
    fish.to_csv(path := tmp_path / "pond.csv", index=False)
    expect(start(page, "A sheet of fish", "sheet", path, compare="28")).to_contain_text("“Age column”")
    start(page, "A sheet of fish", "sheet", age="rings seen", f="0.4")  # The message has unfolded these.
    assert "28 cm minimum" in report(page, "pond")

    files = sorted(write(simulated(years=12), tmp_path / "made_up").iterdir())
    twin = shutil.copy(tmp_path / "made_up/m.csv", tmp_path / "made_up/natmor.csv")
    message = start(page, "An assessment", "assessment", [*files, twin], ftarget="0.3", fbar="3-5")
    expect(message).to_contain_text("natmor.csv")
    page.get_by_label("natmor.csv").uncheck()
    start(page, "An assessment", "assessment")
    assert "Give the stock's own with “Blim”" in report(page, "assessment")


def test_it_listens_on_loopback_only_and_behind_its_guard(server):
    listening = [one.laddr for one in psutil.Process(server.pid).net_connections() if one.status == "LISTEN"]
    assert listening == [("127.0.0.1", urlsplit(server.address).port)]
    direct = build_opener(ProxyHandler({}))
    with direct.open(server.address) as response:
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]
    for header in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
        with pytest.raises(HTTPError, match="403"):
            direct.open(Request(server.address, headers=header))


def test_a_taken_port_gets_one_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("explore", "hunger_years", "--no-browser", "--port", taken.getsockname()[1])
    assert outcome.code == 2
    assert "is taken" in outcome.err
    assert "--port" in outcome.err


def test_without_a_scenario_it_opens_at_the_start_page(cli, monkeypatch):
    pages = []
    monkeypatch.setattr(
        "uvicorn.Server.run", lambda server, _: pages.append(server.config.app._app.ui["html"])
    )
    monkeypatch.setattr("gc.freeze", lambda: None)
    assert "http://127.0.0.1:" in cli("explore", "--no-browser", "--port", 0).out
    assert re.findall(r'data-pane="(\w+)" role="tabpanel">', pages[0]) == ["start"]
    assert "none is named" in cli("explore", "--set", "years=3").err


def test_without_shiny_the_message_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    outcome = cli("explore", "hunger_years")
    assert outcome.code == 2
    assert "`app` extra" in outcome.err
