"""Real headless Chromium at a daemon's page."""

from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service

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
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": 1366, "height": 680, "deviceScaleFactor": 1, "mobile": False})

    def find(self, selector, text=""):
        """The first that is displayed, once it has the text."""
        def found():
            try:
                shown = [each for each in self.find_elements("css selector", selector)
                         if each.is_displayed()]
                return shown and text in shown[0].text and shown[0]
            except StaleElementReferenceException:  # The page has just drawn it afresh.
                return None
        return wait_until(found, f"{text!r} in {selector}")

    shows = find

    def script_errors(self):
        return [entry for entry in self.get_log("browser") if entry["source"] != "network"]
