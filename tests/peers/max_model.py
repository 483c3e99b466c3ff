"""Follows messages through a Max patch, by the rules in Max's reference pages. It is a model, and
knows only the objects that our patches use. It has no signals: a phasor~ stands still."""

import heapq
import itertools
import json
import re
import struct

BANG = ["bang"]
INERT = {"comment", "outlet", "wave~", "*~", "ezdac~"}


def atom(word):
    if re.fullmatch(r"-?\d+", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?\d*\.\d*", word) else word


def packet(atoms):
    """As udpsend makes it: 1 is an int, and 1. is a float."""
    def string(text):
        return text.encode() + bytes(4 - len(text) % 4)
    tags = [{int: "i", float: "f", str: "s"}[type(value)] for value in atoms[1:]]
    return string(atoms[0]) + string("," + "".join(tags)) + b"".join(
        string(value) if tag == "s" else struct.pack(">" + tag, value)
        for tag, value in zip(tags, atoms[1:]))


class World:
    def __init__(self):
        self.now_ms, self.scheduled, self.order = 0, [], itertools.count()
        self.sent, self.buffers = [], {}

    def after(self, ms, action):
        heapq.heappush(self.scheduled, (self.now_ms + ms, next(self.order), action))

    def run(self, ms):
        end = self.now_ms + ms
        while self.scheduled and self.scheduled[0][0] <= end:
            self.now_ms, _, action = heapq.heappop(self.scheduled)
            action()
        self.now_ms = end


class Patch(dict):
    def __init__(self, path, world, arguments=()):
        patcher = json.loads(path.read_text())["patcher"]
        for box in (entry["box"] for entry in patcher["boxes"]):
            # An argument is filled in only at the start of a word.
            text = re.sub(r"(?<!\S)#(\d)", lambda found: str([1000, *arguments][int(found[1])]),
                          box.get("text", ""))
            self[box["id"]] = Box(box, text, world, path.parent)
        for line in (entry["patchline"] for entry in patcher["lines"]):
            (source, outlet), (target, inlet) = line["source"], line["destination"]
            assert outlet < self[source].spec["numoutlets"], line
            assert inlet < self[target].spec["numinlets"], line
            self[source].cords.append((outlet, self[target], inlet))


class Box:
    def __init__(self, spec, text, world, folder):
        self.spec, self.text, self.world, self.cords, self.epoch = spec, text, world, [], 0
        self.kind, *self.args = (map(atom, text.split()) if spec["maxclass"] == "newobj"
                                 else [spec["maxclass"]])
        self.held, self.value = dict(enumerate(self.args)), 0
        if self.kind == "syrinx~":
            self.inside = Patch(folder / "syrinx~.maxpat", world, self.args)
        elif self.kind == "buffer~":
            world.buffers[self.args[0]] = [0.0] * self.args[2]
        else:
            assert self.kind in INERT or hasattr(self, self.method()), self.kind

    def method(self):
        return "on_" + ("modulo" if self.kind == "%" else self.kind.rstrip("~"))

    def take(self, atoms, inlet=0):
        if self.kind not in INERT:
            getattr(self, self.method())(atoms, inlet)

    def give(self, atoms, outlet=0):
        """From right to left."""
        for own, box, inlet in sorted(self.cords, key=lambda c: -c[1].spec["patching_rect"][0]):
            if own == outlet:
                box.take(atoms, inlet)

    def later(self, ms, action):
        self.world.after(ms, lambda epoch=self.epoch: epoch == self.epoch and action())

    def on_inlet(self, atoms, _):
        self.give(atoms)

    on_udpreceive = on_flonum = on_toggle = on_button = on_inlet

    def on_syrinx(self, atoms, _):
        self.inside["in"].take(atoms)

    def on_udpsend(self, atoms, _):
        self.world.sent.append((tuple(self.args), packet(atoms)))

    def on_pictslider(self, atoms, _):
        self.give(atoms[1:], 1)
        self.give(atoms[:1])

    def on_message(self, atoms, _):
        for part in self.text.split(","):
            self.give([atoms[0] if word == "$1" else atom(word) for word in part.split()])

    def on_prepend(self, atoms, _):
        self.give(self.args + atoms)

    def on_route(self, atoms, _):
        if atoms[0] in self.args:
            self.give(atoms[1:] or BANG, self.args.index(atoms[0]))
        else:
            self.give(atoms, len(self.args))

    def on_t(self, atoms, _):
        for outlet, kind in reversed(list(enumerate(self.args))):
            self.give(BANG if kind == "b" else atoms, outlet)

    def on_sel(self, atoms, _):
        self.give(*((BANG, 0) if atoms == self.args else (atoms, 1)))

    def on_unpack(self, atoms, _):
        for outlet, like in reversed(list(enumerate(self.args))):
            self.give([type(like)(atoms[outlet])], outlet)

    def on_pack(self, atoms, inlet):
        self.held[inlet] = type(self.args[inlet])(atoms[0])
        if inlet == 0 or self.kind == "pak":
            self.give(list(self.held.values()))

    on_pak = on_pack

    def on_zl(self, atoms, _):
        room, _, count = self.args
        self.give(atoms[count:room], 1)
        self.give(atoms[:count])

    def on_listfunnel(self, atoms, _):
        if atoms[0] == "offset":
            self.value = atoms[1]
            return
        for index, value in enumerate(atoms, self.value):
            self.give([index, value])

    def on_scale(self, atoms, _):
        low, high, out_low, out_high = self.args
        self.give([out_low + (atoms[0] - low) / (high - low) * (out_high - out_low)])

    def on_modulo(self, atoms, _):
        self.give([atoms[0] % self.args[0]])

    def on_clip(self, atoms, _):
        self.give([min(max(float(atoms[0]), self.args[0]), self.args[1])])

    def on_slide(self, atoms, _):
        up, down = self.args
        self.value += (atoms[0] - self.value) / (up if atoms[0] > self.value else down)
        self.give([self.value])

    def on_expr(self, atoms, inlet):
        if atoms != BANG:
            self.held[f"x{inlet + 1}"] = atoms[0]
        if inlet == 0:
            formula = self.text.removeprefix("expr ")
            formula = re.sub(r"\$f(\d)", r"float(x\1)", re.sub(r"\$i(\d)", r"int(x\1)", formula))
            self.give([eval(formula, {f"x{n}": 0 for n in range(1, 10)}, self.held) + 0])

    def on_metro(self, atoms, _):
        def tick():
            self.give(BANG)
            self.later(self.args[0], tick)
        self.epoch += 1
        if atoms[0]:
            tick()

    def on_delay(self, *_):
        self.epoch += 1
        self.later(self.args[0], lambda: self.give(BANG))

    def on_pipe(self, atoms, _):
        def release():
            for outlet in reversed(range(len(atoms) - 1)):
                self.give([type(self.args[outlet])(atoms[outlet])], outlet)
        self.later(atoms[-1], release)

    def on_line(self, atoms, _):
        def reach(value):
            self.value = value
            self.give([value])
        self.epoch += 1
        (target, ms), start, grain = atoms, self.value, self.args[1]
        for at in range(grain, ms, grain):
            self.later(at, lambda at=at: reach(start + (target - start) * at / ms))
        if ms:
            self.later(ms, lambda: reach(target))
        else:
            reach(target)

    def on_buffer(self, atoms, _):
        assert atoms == ["clear"]
        self.world.buffers[self.args[0]] = [0.0] * self.args[2]

    def on_peek(self, atoms, _):
        self.world.buffers[self.args[0]][atoms[0]] = atoms[1]

    def on_phasor(self, atoms, inlet):
        self.held[inlet] = atoms[0]
        for _, box, _ in self.cords:
            box.value = self.held.get(1, 0)

    def on_snapshot(self, *_):
        self.give([self.value])
