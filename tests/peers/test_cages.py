"""A daemon that is left alone with its cages: signals, alarms, systemd and a disk that fills."""

import json
import os
import signal
import socket
import subprocess

import numpy as np
import pytest
import soundfile

from programs import BUILD, Daemon, syrinx, wait_until

CAGE = """
[voice.{name}]
mute = "both"
output = {output}
[voice.{name}.experiment]
clock = "{clock}"
duration_ms = {ms}
alteration.mask_db = -30
seed = {output}
"""


def cage(name="bird", output=1, ms=20, clock="render"):
    return CAGE.format(name=name, output=output, ms=ms, clock=clock)


def configure(folder, text):
    (folder / "rig.toml").write_text(text)
    return folder / "rig.toml"


def song(notes):
    time = np.arange(4800) / 48000
    note = 0.1 * np.sin(2 * np.pi * 2000 * time) * (time > 0.04)
    sound = np.r_[np.tile(note, notes), np.zeros(28800)]
    return (sound + np.random.default_rng(1).normal(0, 1e-4, len(sound))).astype("f4")


def sing(daemon, notes, voice="bird"):
    daemon.client.render(voice, song(notes), "sound", 48000)


def command(daemon, *words):
    return subprocess.run([BUILD / "bin/syrinx", *words, "--server", daemon.address],
                          capture_output=True, text=True, timeout=120)


def alarms(daemon):
    return [alarm["cause"] for alarm in daemon.client.status()["alarms"]]


@pytest.mark.parametrize("flags", [[], ["--record", "off"]])
def test_an_experiment_is_recorded_unless_that_is_turned_off(start, tmp_path, flags):
    daemon = Daemon(start, *flags, config=configure(tmp_path, cage()))
    sing(daemon, 3)
    daemon.stop()
    assert (tmp_path / "records").exists() != bool(flags)
    if not flags:
        record = syrinx.load_record(tmp_path / "records")
        assert (record.events[0]["mode"], len(record.runs[0].trials)) == ("bouts", 3)


def test_birds_come_change_and_go_with_no_restart(start, tmp_path):
    daemon = Daemon(start, config=configure(tmp_path, cage() + cage("old", 2)))
    sing(daemon, 2)
    for text, reason in [("[voice", "expected TOML"), ("rate = 44100\n" + cage(), "'rate'"),
                         (cage(clock="card") + cage("new", clock="card"), "share a loudspeaker")]:
        configure(tmp_path, text)
        refused = command(daemon, "reload")
        assert refused.returncode == 1 and reason in refused.stderr
    wait_until(lambda: "reload" in alarms(daemon), "the alarm")
    configure(tmp_path, cage(ms=30) + cage("new", 2))
    daemon.program.send_signal(signal.SIGHUP)
    daemon.program.says("voice bird: it has its new configuration")
    assert [voice["name"] for voice in daemon.client.status()["voices"]] == ["bird", "new"]
    assert command(daemon, "reload").returncode == 0
    assert command(daemon, "pause", "new").returncode == 0
    assert command(daemon, "pause", "old").returncode == 1
    for voice in ["bird", "new"]:
        sing(daemon, 1, voice)
    daemon.stop()
    trials = syrinx.load_records(tmp_path / "records").trials
    assert [(each["bird"], each["trial"], each["duration_ms"]) for each in trials] == [
        ("bird", 1, 20), ("bird", 2, 20), ("bird", 3, 30)]


def test_a_program_that_hangs_is_told_of_each_alarm(start, tmp_path):
    program = tmp_path / "tell; me"
    program.write_text(f"#!/bin/sh\ncat >> {tmp_path}/told\nexec sleep 5 >&- 2>&-\n")
    program.chmod(0o755)
    (tmp_path / "told").touch()
    daemon = Daemon(start, "--on-alarm", program, config=configure(tmp_path, cage()))

    def told():
        return [(alarm["voice"], alarm["active"]) for alarm in
                map(json.loads, (tmp_path / "told").read_text().splitlines())
                if alarm["cause"] == "paused"]
    command(daemon, "pause", "bird")
    wait_until(told, "the alarm")
    assert "ALARM: voice bird: its experiment is paused" in command(daemon, "status").stderr
    command(daemon, "resume", "bird")
    wait_until(lambda: told() == [("bird", True), ("bird", False)], "its end")
    daemon.stop()


def test_systemd_hears_from_it(start, tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0syrinx-{os.getpid()}")
        manager.settimeout(30)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@syrinx-{os.getpid()}")
        Daemon(start)
        assert {manager.recv(100) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}


def test_it_ends_although_no_one_reads_its_log():
    reader, writer = os.pipe()
    daemon = subprocess.Popen([BUILD / "bin/syrinxd", "--audio", "none", "--port", "0"],
                              stderr=writer)
    try:
        with open(reader, "rb", buffering=0) as log:
            next(line for line in log if b"listening on" in line)
            filler = os.open(f"/proc/self/fd/{writer}", os.O_WRONLY | os.O_NONBLOCK)
            with pytest.raises(BlockingIOError):
                for _ in range(1 << 21):
                    os.write(filler, b"x")
            daemon.terminate()
            assert daemon.wait(20) == 0
    finally:
        daemon.kill()


def test_a_full_disk_costs_sound_and_no_trial(start, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    script = f'mount -t tmpfs -o size=8m none {disk} && exec "$@"'
    config = configure(tmp_path, cage() + "state_file = 'disk/state.json'")
    daemon = Daemon(start, config=config, launcher=["unshare", "-rm", "sh", "-c", script, "sh"])
    inside = os.open(f"/proc/{daemon.program.pid}/root{disk}", os.O_RDONLY)
    seen = f"/proc/self/fd/{inside}"
    sing(daemon, 2)
    with pytest.raises(OSError), open(f"{seen}/filler", "wb", buffering=0) as filler:
        for _ in range(4096):
            filler.write(bytes(4096))
    sing(daemon, 20)
    wait_until(lambda: {"record", "disk"} <= set(alarms(daemon)), "the alarms")
    sing(daemon, 20)
    daemon.program.terminate()
    assert daemon.program.wait(30) == 1 and "the record is not whole" in daemon.program.said()
    with open(f"{seen}/state.json") as state:
        assert json.load(state)["trials"] == 42
    assert sum(len(run.trials) for run in syrinx.load_record(f"{seen}/records").runs) == 42
    os.close(inside)


def test_a_killed_daemons_flac_opens(start, tmp_path):
    config = configure(tmp_path, cage() + "alteration.path = 'direct'")
    daemon = Daemon(start, config=config)
    sound = np.round(song(20) * 32768) / 32768
    daemon.client.render("bird", sound, "sound", 48000)

    def kept():
        runs = syrinx.load_record(tmp_path / "records").runs
        return runs and runs[-1].inputs and len(runs[-1].inputs[0].read()) > 96000
    wait_until(kept, "the file")
    daemon.program.kill()
    run = syrinx.load_record(tmp_path / "records").runs[-1]
    assert run.inputs[0].files[0][1].suffix == ".flac"
    assert np.array_equal(run.inputs[0].read(0, 96000)[:, 0], sound[:96000])
    assert np.array_equal(run.direct.read(12, 90000)[:, 0], sound[:90000])


def test_a_rehearsal_keeps_to_hours_only_at_a_time(start, tmp_path):
    config = configure(tmp_path, cage() + "hours = '07:00-21:00'")
    soundfile.write(tmp_path / "song.wav", song(3), 48000)
    for at, trials in [([], 3), (["--at=2027-03-11T10:00"], 3), (["--at=2027-03-11T23:00"], 0)]:
        said = start("syrinx", "rehearse", tmp_path / "song.wav", "--config", config, "--json", *at)
        events = json.loads(said.output())["events"]
        assert sum(event["event"] == "trial" for event in events) == trials
