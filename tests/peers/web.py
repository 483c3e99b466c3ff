"""A daemon's web server, with no browser."""

from http.client import HTTPConnection
from urllib.parse import urlsplit


def page_of(daemon):
    return daemon.program.says(r"the page is at (\S+)")


def port_of(daemon):
    return urlsplit(page_of(daemon)).port


def ask(daemon, path, body=None, **headers):
    connection = HTTPConnection("127.0.0.1", port_of(daemon), timeout=20)
    connection.request("POST" if body else "GET", path, body,
                       {"Content-Type": "application/json",
                        **{key.replace("_", "-"): value for key, value in headers.items()}})
    answer = connection.getresponse()
    return answer.status, answer.read()
