"""The dashboard as a user meets it, with keys on."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

from browser import Browser
from harness import BAR, BRACKET, Client, wait_for
from selenium.webdriver import Keys


def test_a_model_is_sliced_looked_through_and_downloaded(
    browser: Browser, service: Client, tmp_path: Path
) -> None:
    browser.find("[name=layer_height]").send_keys("0.25")
    browser.slice(BRACKET)
    browser.find(".job a", BRACKET.name).click()
    browser.find(".title .done")
    [job] = service.get("/v1/jobs")["jobs"]
    layers = job["report"]["layers"]

    first = browser.picture(1)
    slider = browser.find("[type=range]")
    slider.send_keys(Keys.END)
    last = browser.picture(layers)
    slider.send_keys("+")
    zoomed = browser.picture(layers)
    browser.find(".chip", "Walls").click()
    assert len({first, last, zoomed, browser.picture(layers)}) == 4
    slider.send_keys(Keys.PAGE_DOWN, Keys.UP)
    browser.find(".readout", f"Layer {layers - 9} of {layers}")

    browser.find("button", "Download").click()
    file = tmp_path / "bracket.gcode"
    wait_for("the download", lambda: file.exists() and file.stat().st_size)
    assert (
        file.read_bytes() == service.send("GET", f"/v1/jobs/{job['id']}/gcode").content
    )
    assert "; layer_height = 0.25\n" in file.read_text()


def test_presets_that_suit_each_other_are_picked_by_keyboard(
    browser: Browser, service: Client, tmp_path: Path
) -> None:
    presets: dict[str, dict[str, str]] = {
        "machine/Acme One": {"default_print_profile": "Standard"},
        "machine/Acme Two": {},
        "process/Standard": {"compatible_printers": "Acme One"},
        "process/Thick": {"compatible_printers": "Acme One", "layer_height": "0.28"},
        "process/Thick for Two": {"compatible_printers": "Acme Two"},
    }
    with ZipFile(tmp_path / "acme.zip", "w") as archive:
        for path, values in presets.items():
            text = json.dumps({"name": Path(path).name, **values})
            archive.writestr(f"Acme/{path}.json", text)
    browser.find("nav a", "Printers").click()
    browser.find("#folder").send_keys(str(tmp_path / "acme.zip"))
    browser.find("button", "Upload").click()
    browser.find(".files li", "5 presets")
    browser.find("nav a", "Jobs").click()

    printer = browser.find("[name='printer profile']")
    printer.send_keys("one acme", Keys.ENTER)
    process = browser.find("[name='process profile'][placeholder=Standard]")
    process.send_keys(Keys.DOWN)
    offered = browser.find("[role=listbox][aria-label=Process]").text
    assert offered.split() == ["Standard", "default", "Thick", "Acme"]
    process.send_keys(Keys.DOWN, Keys.DOWN, Keys.ENTER)
    browser.find("[name=fill_density]").send_keys("20")
    browser.slice(BAR)
    browser.find(".job a", BAR.name)
    printer.send_keys(Keys.CONTROL, "a", Keys.NULL, "two", Keys.TAB)
    browser.find(".presets [role=status]", "“Thick” is not offered")
    assert process.get_property("value") == ""

    browser.find(".job a", BAR.name).click()
    assert "20%" in browser.find(".figures div", "Infill").text
    [job] = service.get("/v1/jobs")["jobs"]
    gcode = service.send("GET", f"/v1/jobs/{job['id']}/gcode").text
    assert "; layer_height = 0.28\n" in gcode


def test_a_download_keeps_its_name_and_the_skirt_is_no_support(
    browser: Browser, service: Client, tmp_path: Path
) -> None:
    browser.slice(Path(shutil.copy(BAR, tmp_path / "Träger 部品.stl.gz")))
    browser.find(".job a", "Träger 部品").click()
    drawn = browser.picture(1)
    browser.find(".chip", "Supports").click()
    assert browser.picture(1) == drawn
    browser.find(".chip", "Skirt").click()
    assert browser.picture(1) != drawn
    browser.find(".figures", "The bound covers")
    browser.find("button", "Download").click()
    wait_for("the download", (tmp_path / "Träger 部品.gcode").exists)
    browser.find("button", "Download .bgcode").click()
    wait_for("the binary one", (tmp_path / "Träger 部品.bgcode").exists)


def test_an_overlap_that_was_not_measured_is_not_shown_as_zero(
    browser: Browser, service: Client, tmp_path: Path
) -> None:
    job = service.upload(BAR)
    wait_for("the job", lambda: service.get(job)["report"])
    key = "'$.printed_overlap_ratio'"
    for report, shown, plots in [
        (f"json_set(report, {key}, 0.4)", "40%", 2),
        (f"json_remove(report, {key})", "not measured", 1),
    ]:
        with closing(sqlite3.connect(tmp_path / "data/sfcdecomp.db")) as store, store:
            store.execute(f"UPDATE jobs SET report = {report}")
        browser.get(f"{service.url}/#{job.removeprefix('/v1')}")
        browser.refresh()
        assert shown in browser.find(".figures div", "Overlap").text
        assert len(browser.find_elements("css selector", ".plot")) == plots


def test_a_running_job_shows_progress_and_can_be_cancelled_and_run_again(
    browser: Browser, service: Client
) -> None:
    # Thin layers of cells that never repeat: steady progress, and no end within the test.
    browser.find("label", "Weave").click()
    browser.find("[name=layer_height]").send_keys("0.05")
    for summary in ["All settings", "Fill"]:
        browser.find("summary", summary).click()
    browser.find("[name=solver]").send_keys("cbc")
    browser.find("[name=edge_weights]").send_keys("random")
    browser.slice(BRACKET)
    browser.find(".workers", "1 worker")
    browser.find(".job:has(progress) a").click()
    browser.find('.working progress:not([value="0"])')
    browser.find("button", "Cancel").click()
    browser.find(".title .cancelled")
    browser.find("button", "Run again").click()
    browser.find(".working")
    assert len(service.get("/v1/jobs")["jobs"]) == 2


def test_errors_show_their_cause_and_names_stay_text(
    browser: Browser, service: Client, tmp_path: Path
) -> None:
    marked_up, bad = tmp_path / "<img src=x onerror=alert(1)>.stl", tmp_path / "bad.stl"
    shutil.copy(BAR, marked_up)
    bad.write_text("<b>no model</b>")
    walls = browser.find("[name=walls]")
    walls.send_keys("99")
    browser.slice(marked_up, bad)
    browser.find(".files li:last-child [role=alert]", "0 to 20")
    walls.send_keys(Keys.BACKSPACE)
    browser.find("button:not([aria-busy])", "Slice 2 models").click()

    cause = browser.find(".job .cause").text
    assert cause.lower() == service.get("/v1/jobs")["jobs"][0]["error"].lower().replace(
        "`", ""
    )
    browser.find(".job a", marked_up.name).click()
    assert browser.find("h1.name").text == marked_up.name
    assert browser.find_elements("css selector", "main img, main b") == []


def test_every_page_fits_a_phone_and_a_wrong_key_is_named(
    browser: Browser, service: Client
) -> None:
    job = service.upload(BAR).removeprefix("/v1")
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    pages = {
        "/jobs": ".job",
        job: "canvas",
        "/printers": "[name=secret]",
        "/api": ".route",
    }
    for page, content in pages.items():
        browser.get(f"{service.url}/#{page}")
        browser.find(content)
        assert browser.execute_script("return document.body.scrollWidth") <= 360, page
    browser.find(".route summary", "/v1/jobs/{id}/events")

    browser.get(f"{service.url}/#/jobs")
    browser.find("#models")
    browser.find("button", "Sign out").click()
    browser.enter_key("sfc_wrong")
    browser.find("[role=alert]", "unknown or has been revoked")


def test_a_printer_is_added_and_its_refusal_is_shown(
    browser: Browser, service: Client
) -> None:
    job = service.upload(BAR).removeprefix("/v1")
    service.send("PUT", "/v1/profiles/mk4", files={"file": "max_temperature = 290"})
    browser.find("nav a", "Printers").click()
    browser.find("[name=profile]").send_keys("mk4", Keys.TAB)
    browser.find("[name=name]").send_keys("bay")
    # The service is no printer, so it will turn the upload away.
    browser.find("[name=url]").send_keys(service.url, "\n")
    assert "limits of mk4" in browser.find(".files li", "OctoPrint").text
    browser.get(f"{service.url}/#{job}")
    browser.find("canvas")
    browser.find("button", "Send").click()
    browser.find(".files .notice")
    [delivery] = service.get(f"/v1{job}/deliveries")["deliveries"]
    assert (delivery["destination"], delivery["start"]) == ("bay", False)
