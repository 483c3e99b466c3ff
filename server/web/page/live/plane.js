// The plane of pressure and tension: its bifurcations, the live gesture, and a finger to play it.
import {brief, byId, clamp, clipped, colour, dot, label, penFor, say, stroke} from '../dom.js';
import {pitchOf} from './pitch.js';

const trailSeconds = 0.6;
const renewalMs = 400;
const steps = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]};

/** Between an axis's values and shares of its length. Low notes get more room than their due. */
function scaleOf({least, most}, [there, back] = [x => x, x => x]) {
  const [from, to] = [there(least), there(most)];
  return {
    share: value => (there(value) - from) / (to - from),
    value: share => back(from + share * (to - from)),
  };
}

const warps = {
  'normal-form': [beta => Math.asinh(beta / 0.3), y => 0.3 * Math.sinh(y)],
  tonal: [k => Math.sqrt(Math.max(k, 0)), y => y * y],
  flapping: [k => Math.sqrt(Math.max(k, 0)), y => y * y],
};

export class Plane {
  /** `play` takes verbs with their arguments, and returns a promise. */
  constructor(play) {
    this.canvas = byId('plane');
    this.play = play;
    this.finger = [0.4, 0.4];
    this.pressed = this.playable = false;
    this.canvas.onpointerdown = event => {
      this.canvas.setPointerCapture(event.pointerId);
      this.point(event);
      this.press(event.button === 0);
    };
    this.canvas.onpointermove = event => this.pressed && this.point(event);
    this.canvas.onpointerup = this.canvas.onpointercancel = this.canvas.onblur =
      () => this.press(false);
    this.canvas.onkeydown = event => this.key(event);
    this.canvas.onkeyup = event => event.key === ' ' && this.press(false);
    addEventListener('pagehide', () => this.press(false));
    setInterval(() => this.pressed && this.sound(), renewalMs);
  }

  point({offsetX, offsetY}) {
    const {left, top, width, height} = this.box;
    this.move((offsetX - left) / width, 1 - (offsetY - top) / height);
  }

  key(event) {
    const step = steps[event.key];
    if (!step && event.key !== ' ') return;
    event.preventDefault();
    const stride = event.shiftKey ? 0.002 : 0.02;
    if (step) this.move(...this.finger.map((share, i) => share + stride * step[i]));
    else this.press(true);
  }

  move(...shares) {
    this.finger = shares.map(share => clamp(share, 0, 1));
    if (this.pressed) this.sound();
  }

  press(down) {
    if (this.pressed === (down && this.playable)) return;
    this.pressed = !this.pressed;
    this.sound();
  }

  /** One request at a time, so that they keep their order, and the last is never left out. */
  async sound() {
    this.stale = true;
    if (this.sending) return;
    for (this.sending = true; this.stale;) {
      this.stale = false;
      const [p, k] = [this.x.value(this.finger[0]), this.y.value(this.finger[1])];
      const sung = this.model === 'normal-form' ? [['gesture', p, k]] : [['k', k], ['p', p]];
      await this.play(this.pressed ? sung : [['pitch', 0]]);
    }
    this.sending = false;
  }

  show(plane, settings, history, playable) {
    const {pen, width, height} = penFor(this.canvas);
    const box = this.box = {left: 46, top: 2, width: width - 48, height: height - 20};
    Object.assign(this, {model: settings.model, playable, x: scaleOf(plane.pressure),
      y: scaleOf(plane.tension, warps[settings.model])});
    if (!playable) this.press(false);
    this.canvas.classList.toggle('playable', playable);
    const at = ([p, k]) => p === null ? null :
      [box.left + box.width * this.x.share(p), box.top + box.height * (1 - this.y.share(k))];

    pen.fillStyle = colour('ground');
    pen.fillRect(box.left, box.top, box.width, box.height);
    const pitchRatio = settings.gamma / plane.gamma * 2 ** (settings.shift_cents / 1200);
    clipped(pen, box, () => {
      drawPitches(pen, plane.pitches, at, pitchRatio);
      drawBifurcations(pen, plane, at, box);
      drawTrail(pen, plane, history, at);
      if (!this.pressed && !(playable && this.canvas.matches(':focus-visible'))) return;
      const [x, y] = at([this.x.value(this.finger[0]), this.y.value(this.finger[1])]);
      stroke(pen, [[x - 8, y], [x + 8, y], null, [x, y - 8], [x, y + 8]], 'text');
    });
    label(pen, brief(plane.pressure.least), box.left, height - 8);
    label(pen, brief(plane.pressure.most), width - 2, height - 8, 'right');
    label(pen, plane.pressure.label, box.left + box.width / 2, height - 8, 'center');
    label(pen, brief(plane.tension.most), box.left - 4, 8, 'right');
    label(pen, brief(plane.tension.least), box.left - 4, box.height - 4, 'right');
    pen.rotate(-Math.PI / 2);
    label(pen, plane.tension.label, -box.height / 2, 22, 'center');
  }
}

function drawPitches(pen, pitches, at, ratio) {
  for (const {hz, strokes} of pitches.filter(each => each.strokes.length > 0)) {
    const points = strokes.flatMap(ends => [at(ends.slice(0, 2)), at(ends.slice(2)), null]);
    stroke(pen, points, 'rule');
    const away = point => point ? Math.abs(point[0] - pen.canvas.clientWidth * 0.3) : Infinity;
    const [x, y] = points.reduce((best, point) => away(point) < away(best) ? point : best);
    label(pen, `${brief(Number((hz * ratio / 1000).toFixed(1)))} kHz`, x, y - 6, 'center');
  }
}

function drawBifurcations(pen, plane, at, box) {
  const curves = [['hopf', 'Hopf', 'good'], ['saddle_node', 'saddle-node', 'warn']];
  curves.filter(([key]) => plane[key].length > 0).forEach(([key, name, shade], i) => {
    stroke(pen, plane[key].map(at), shade, 1.5);
    label(pen, name, box.left + box.width - 4, box.top + box.height - 9 - 14 * i, 'right', shade);
  });
  for (const [x, y] of plane.takens_bogdanov.map(at)) {
    dot(pen, x, y, 3, 'text');
    label(pen, 'TB', x + 6, y);
  }
}

function drawTrail(pen, {pressure, tension}, history, at) {
  const span = trailSeconds * history.rate;
  const recent = history.gestures.filter(row => row[0] > history.end - span);
  let readout = '';
  for (const [column, shade] of [[4, 'second'], [1, 'first']]) {
    const poses = recent.map(row => row[column + 2] > 0 && [
      pressure.at_zero + pressure.slope * row[column],
      tension.at_zero + tension.slope * row[column + 1]]);
    poses.forEach((pose, i) => {
      pen.globalAlpha = (1 - (history.end - recent[i][0]) / span) ** 2;
      if (pose) dot(pen, ...at(pose), i + 1 === poses.length ? 5 : 2, shade);
    });
    const last = poses[poses.length - 1];
    if (last) readout = last.map(brief).join(',  ');
  }
  pen.globalAlpha = 1;
  say(byId('pose'), readout);
  const hz = readout ? pitchOf(history.latest, history.rate) : 0;
  say(byId('hertz'), hz > 0 ? `${hz.toFixed(0)} Hz` : '');
}
