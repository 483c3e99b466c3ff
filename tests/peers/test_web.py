"""The web server's routes and guards, with no browser."""

import json
import socket
import struct

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

from programs import Daemon, wait_until
from web import ask, port_of

SING = json.dumps([["/voice/a/pitch", 2000]])
TOKEN = "a-token-for-this-test"


def test_another_site_cannot_drive_the_loudspeaker(daemon):
    for headers, status in [({"Origin": "http://else.example"}, 403), ({"Origin": "null"}, 403),
                            ({"Host": "else.example", "Origin": "http://else.example"}, 403),
                            ({"Host": "127.0.0.1.elsewhere.example"}, 403),
                            ({"Sec_Fetch_Site": "cross-site"}, 403),
                            ({"Content_Type": "text/plain"}, 415)]:
        assert ask(daemon, "/api/send", SING, **headers)[0] == status, headers
    assert daemon.client.status()["voice_count"] == 0
    own = f"localhost:{port_of(daemon)}"
    assert ask(daemon, "/api/send", SING, Host=own, Origin=f"http://{own}")[0] == 204
    assert daemon.voice("a")["source"] == "held"


@pytest.mark.parametrize("body, reason", [
    ("[" * 4000, "expected JSON"), ('[["/voice/a/pitch", null]]', "expected JSON"),
    ('[["/voice/a/subscribe", 9]]', "expected a gesture"),
    ('[["/voice/a/set", "gama", 1]]', "gamma")])
def test_a_bad_order_gets_its_reason(daemon, body, reason):
    status, text = ask(daemon, "/api/send", body)
    assert status == 400 and reason in text.decode()


def test_a_token_guards_all_but_the_files_and_the_health(start):
    daemon = Daemon(start, "--web-token", TOKEN)
    assert [ask(daemon, path)[0] for path in ["/", "/healthz", "/metrics", "/api/state"]] == [
        200, 200, 401, 401]
    assert ask(daemon, "/api/send", SING, Authorization=f"Bearer {TOKEN[:-1]}x")[0] == 401
    assert ask(daemon, "/api/send", SING, Authorization=f"Bearer {TOKEN}", Host="rig")[0] == 204
    assert TOKEN not in daemon.program.said()


def test_it_does_not_start_beyond_loopback_without_one(start):
    program = start("syrinxd", "--audio", "none", "--port", 0, "--web-listen", "0.0.0.0")
    assert program.wait(30) == 2 and "--web-token" in program.said()


def test_read_only_off_and_a_port_in_use(start):
    daemon = Daemon(start, "--web", "read-only")
    assert ask(daemon, "/api/send", SING) == (403, b"the page is read-only")
    assert ask(daemon, "/api/state")[0] == 200
    assert "the page" not in Daemon(start, "--web", "off").program.said()
    second = start("syrinxd", "--audio", "none", "--port", 0, "--web-port", port_of(daemon))
    assert second.wait(30) == 1 and "--web-port" in second.said()


def test_prometheus_reads_the_metrics(daemon):
    for first in [0, 10, 30]:
        daemon.client.send_block("a", [[5, -1]] * 10, "alpha:beta", 1000, first)

    def samples():
        found = {(sample.name, *sample.labels.values()): sample.value
                 for family in text_string_to_metric_families(ask(daemon, "/metrics")[1].decode())
                 for sample in family.samples}
        return found.get(("syrinx_voice_gaps_total", "a")) and found
    found = wait_until(samples, "the gap")
    assert found["syrinx_voice_clamps_total", "a"] == 30
    assert found["syrinx_voice_lost_frames_total", "a"] == 10
    assert found["syrinx_latency_seconds_bucket", "stream", "0.125"] == 0
    assert found["syrinx_latency_seconds_bucket", "stream", "0.25"] == 3
    assert found["syrinx_latency_seconds_bucket", "stream", "+Inf"] == 3
    assert ask(daemon, "/healthz") == (200, b"ok\n")


def test_the_scope_has_inputs_gestures_and_trials_on_the_sounds_own_frames(start):
    daemon = Daemon(start, bird="""[voice.bird.experiment]
        duration_ms = 20
        trigger = {after_onset_ms = 10}
        alteration = {gain_db = -3}""")

    def scope():
        body = ask(daemon, "/api/scope?voice=bird")[1]
        size = 4 + struct.unpack_from("<I", body)[0]
        return json.loads(body[4:size])["slices"], np.frombuffer(body[size:], "<f4")
    wait_until(lambda: len(scope()[1]), "the voice to be watched")
    daemon.client.stream("bird", np.repeat([0, 1, 0], 100), "pressure", 1000)
    wait_until(lambda: sum(len(each["marks"]) for each in scope()[0]) == 2, "the trial")
    slices, sound = scope()
    onset = slices[0]["first"] + np.flatnonzero(sound)[0]
    pressed = min(frame for each in slices for frame, value in each["inputs"].get("pressure", [])
                  if value > 0)
    blown = min(row[0] for each in slices for row in each["gestures"] if row[1] < 0)
    began, ended = [mark["frame"] for each in slices for mark in each["marks"]]
    assert abs(pressed - onset) <= 96 and abs(blown - onset) <= 128
    assert began - onset == pytest.approx(480, abs=48) and ended - began == 960


def test_twenty_stalled_browsers_hold_up_nothing_and_no_stop(daemon):
    stalled = [socket.create_connection(("127.0.0.1", port_of(daemon))) for _ in range(20)]
    for each in stalled[:10]:
        each.sendall(b"GET /api/state HTTP/1.1\r\nHost: loc")
    for each in stalled[10:]:
        each.sendall(b"GET /api/scope?voice=a HTTP/1.1\r\nHost: localhost\r\n\r\n")
    daemon.client.hold("a", pitch=2000)
    with daemon.client.subscribe("a") as audio:
        assert ask(daemon, "/healthz")[0] == 200
        assert audio.read(0.5).lost == 0
    daemon.stop()
