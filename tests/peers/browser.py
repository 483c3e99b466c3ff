"""Real headless Chromium at a daemon's page."""

import os
import time

from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.expected_conditions import alert_is_present

from programs import wait_until


class Browser(webdriver.Chrome):
    """On a laptop's screen. It can reach nothing but loopback."""

    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in ["--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--no-proxy-server",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        super().__init__(service=Service("/usr/bin/chromedriver"), options=options)
        self.resize(1366, 680)

    def resize(self, width, height):
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def fits(self, name):
        """On a phone and a laptop, nothing sticks out sideways. $SYRINX_SCREENS gets pictures."""
        for size in [(390, 720), (1366, 680)]:
            self.resize(*size)
            assert self.execute_script("""
                return [...document.querySelectorAll('html, main, header, #step')].every(
                  each => each.scrollWidth <= each.clientWidth + 1)"""), (name, size)
            if folder := os.environ.get("SYRINX_SCREENS"):
                time.sleep(0.4)
                self.save_screenshot(f"{folder}/{name}-{size[0]}.png")

    def press(self, words):
        """The button with just these words."""
        def pressed():
            try:
                for each in self.find_elements("xpath", f'//button[.="{words}"]'):
                    if each.is_displayed() and each.is_enabled():
                        self.execute_script("arguments[0].scrollIntoView({block: 'center'})", each)
                        each.click()
                        return True
            except StaleElementReferenceException:
                return False
        wait_until(pressed, f"the button {words!r}")

    def enter(self, name, text, end=Keys.ENTER):
        self.find(f"[name={name}]").send_keys(Keys.CONTROL + "a" + Keys.NULL, text, end)

    def agree(self, words):
        question = wait_until(lambda: alert_is_present()(self), f"a question with {words!r}")
        assert words in question.text
        question.accept()

    def find(self, selector, text="", seconds=30):
        """The first that is displayed, once it has the text."""
        def found():
            try:
                shown = [each for each in self.find_elements("css selector", selector)
                         if each.is_displayed()]
                return shown and text in shown[0].text and shown[0]
            except StaleElementReferenceException:  # The page has just drawn it afresh.
                return None
        return wait_until(found, f"{text!r} in {selector}", seconds)

    shows = find

    def script_errors(self):
        return [entry for entry in self.get_log("browser") if entry["source"] != "network"]
