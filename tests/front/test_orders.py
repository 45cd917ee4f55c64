"""An order of several models, from the dashboard."""

from collections import Counter
from pathlib import Path

from browser import Browser
from harness import BAR, BRACKET, Client, wait_for
from selenium.webdriver import Keys


def test_an_order_is_arranged_and_every_plate_is_queued(
    browser: Browser, service: Client, tmp_path: Path
) -> None:
    browser.find("#models").send_keys(f"{BAR}\n{BRACKET}")
    quantity = browser.find(f"[aria-label='Quantity of {BAR.name}']")
    quantity.send_keys(Keys.CONTROL, "a", Keys.NULL, "20")
    browser.find("[name=together]").click()
    browser.save_screenshot(tmp_path / "order.png")
    browser.find("button", "Slice 2 models").click()
    browser.find(".job a", "and 1 more, plate 2")

    def printed() -> Counter[str]:
        reports = [job["report"] for job in service.get("/v1/jobs")["jobs"]]
        plates = [plate for report in reports if report for plate in report["plates"]]
        return Counter(
            item["name"]
            for plate in plates
            if plate["printed"]
            for item in plate["objects"]
        )

    wait_for("every part", lambda: printed() == {BAR.name: 20, BRACKET.name: 1})
    browser.save_screenshot(tmp_path / "queue.png")
