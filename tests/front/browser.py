"""Headless Chromium that can reach loopback alone."""

from pathlib import Path

from harness import wait_for
from selenium.webdriver import Chrome, ChromeOptions, ChromeService
from selenium.webdriver.remote.webelement import WebElement

FLAGS = [
    "--headless",
    # The sandbox does not work as root or in most containers.
    "--no-sandbox",
    "--disable-dev-shm-usage",
    # WebGL is drawn by the processor.
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1280,900",
]


class Browser(Chrome):
    def __init__(self, downloads: Path) -> None:
        options = ChromeOptions()
        options.binary_location = "/usr/bin/chromium"
        for flag in FLAGS:
            options.add_argument(flag)
        options.add_experimental_option(
            "prefs", {"download.default_directory": str(downloads)}
        )
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        super().__init__(
            options=options, service=ChromeService("/usr/bin/chromedriver")
        )

    def find(self, selector: str, text: str = "") -> WebElement:
        """Waits for an element that contains the text."""
        script = """const [selector, text] = arguments;
            return [...document.querySelectorAll(selector)].find((it) => it.textContent.includes(text))"""
        element: WebElement = wait_for(
            f"{selector} {text}", lambda: self.execute_script(script, selector, text)
        )
        return element

    def enter_key(self, key: str) -> None:
        self.find(".narrow input").send_keys(key, "\n")

    def slice(self, *models: Path) -> None:
        self.find("#models").send_keys("\n".join(map(str, models)))
        self.find("button", "Slice").click()

    def picture(self, layer: int) -> str:
        """Waits for the viewer to show the layer."""
        return self.drawn(f"Layer {layer} from above")

    def drawn(self, label: str) -> str:
        """Waits for the canvas with this label, and returns it as a data URL."""
        canvas = self.find(f'canvas[aria-label="{label}"]')
        script = """const [canvas, done] = arguments;
            requestAnimationFrame(() => setTimeout(() => done(canvas.toDataURL())))"""
        return str(self.execute_async_script(script, canvas))
