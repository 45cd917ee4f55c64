"""The 3D view and the queue's thumbnails, with keys on."""

import json
from base64 import b64decode
from io import BytesIO
from math import hypot

from browser import Browser
from harness import BAR, BRACKET, Client, wait_for
from PIL import Image
from selenium.webdriver import ActionChains, Keys


def open_job(browser: Browser, service: Client, job: str) -> int:
    """Returns its number of layers."""
    browser.get(f"{service.url}/#{job.removeprefix('/v1')}")
    browser.picture(1)
    return int(service.get(job)["report"]["layers"])


def orange_share(picture: str) -> float:
    """Only walls are orange."""
    rgb = Image.open(BytesIO(b64decode(picture.split(",")[1]))).convert("RGB").tobytes()
    orange = sum(red > blue + 60 for red, blue in zip(rgb[::3], rgb[2::3]))
    return 3 * orange / len(rgb)


def test_the_plate_is_orbited_cut_and_coloured(
    browser: Browser, service: Client
) -> None:
    speeds = {"walls": 2, "outer_wall_speed": 17, "skirt_loops": 0}
    files = {"model": BAR.read_bytes(), "settings": (None, json.dumps(speeds))}
    job = service.send("POST", "/v1/jobs", files=files).headers["Location"]
    layers = open_job(browser, service, job)
    fetched = "return performance.getEntriesByType('resource').map((it) => it.name)"
    assert not any("ogl" in name for name in browser.execute_script(fetched))

    browser.find(".segments label", "3D").click()
    whole = f"Layers 1 to {layers} in 3D, coloured by feature"
    first = browser.drawn(whole)
    assert 0.002 < orange_share(first) < 0.5
    assert all(name.startswith(service.url) for name in browser.execute_script(fetched))

    canvas, seen = browser.find(".solid canvas"), [first]
    for key in [Keys.LEFT, Keys.DOWN, "+", "w"]:
        canvas.send_keys(key)
        seen.append(browser.drawn(whole))
    ActionChains(browser).drag_and_drop_by_offset(canvas, 40, 10).perform()
    assert len({*seen, browser.drawn(whole)}) == 6
    canvas.send_keys("0")
    assert browser.drawn(whole) == first

    lowest, highest = browser.find_elements("css selector", ".range input")
    lowest.send_keys(Keys.END)
    highest.send_keys(Keys.HOME, Keys.RIGHT)
    cut = browser.drawn("Layers 1 to 2 in 3D, coloured by feature")
    assert 0 < orange_share(cut) < orange_share(first)
    for walls in ["Outer wall", "Inner walls"]:
        browser.find(".solid .chip", walls).click()
    bare = browser.drawn("Layers 1 to 2 in 3D, coloured by feature")
    assert orange_share(bare) == 0
    browser.find(".segments label", "Speed").click()
    assert browser.drawn("Layers 1 to 2 in 3D, coloured by speed") != bare
    assert browser.find(".speeds").text.split()[0] == "17"

    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    assert browser.execute_script("return document.body.scrollWidth") <= 360
    browser.find(".segments label", "Flat").click()
    browser.find(".readout", f"Layer 1 of {layers}")


def test_a_browser_without_webgl_is_told_so(browser: Browser, service: Client) -> None:
    open_job(browser, service, service.upload(BAR))
    browser.execute_script("HTMLCanvasElement.prototype.getContext = () => null")
    browser.find(".segments label", "3D").click()
    browser.find(".solid [role=alert]", "needs WebGL 2")


def test_the_queue_shows_each_plate(browser: Browser, service: Client) -> None:
    service.upload(BAR)
    service.upload(BRACKET)
    script = """const all = [...document.querySelectorAll('.thumbnail canvas')];
        return all.length === 2 && all.map((it) => it.toDataURL())"""
    assert len(set(wait_for("thumbnails", lambda: browser.execute_script(script)))) == 2


def test_a_sketch_keeps_the_shape_and_the_height_of_a_print(browser: Browser) -> None:
    # 200 layers, each a circle of 500 lines with a radius of 20 mm.
    script = """const done = arguments[0], numbers = [], layers = [];
        const at = (n) => [Math.cos, Math.sin].map((f) => 20 * f(n * Math.PI / 250));
        for (let layer = 1; layer <= 200; layer++) {
            layers.push({ first: numbers.length / 8 });
            for (let n = 0; n < 500; n++) numbers.push(...at(n), ...at(n + 1), layer / 4, 0.25, 0.4, 0);
        }
        import('/dashboard/sketch.js').then(({ sketch }) => {
            const { lines, count } = sketch({ lines: new Float32Array(numbers), count: 100000, layers });
            done([...lines.slice(0, 8 * count)]);
        })"""
    numbers = browser.execute_async_script(script)
    assert 1000 < len(numbers) / 8 < 5000
    assert {round(hypot(x, y), 3) for x, y in zip(numbers[::8], numbers[1::8])} == {20}
    assert sorted(set(numbers[4::8])) == list(range(1, 51))
