// The chosen voice's sound and its bird's, with inputs, gestures and trials, on one time axis.
import {brief, byId, clipped, colour, dot, label, penFor, stroke} from '../dom.js';
import {seconds} from './history.js';
import {shadeOf} from '../spectrum.js';
import {floorDb, topDb} from './sonogram.js';

const margins = {left: 52, right: 40, top: 18, bottom: 20};
const mostInputs = 4;
const lowestStrip = 52;
const titles = {
  emg_left: 'emg_left, activity', emg_right: 'emg_right, activity', sound: 'sound, envelope',
  pitch: 'pitch (Hz)',
};

function inputStrips(history, voice) {
  const {settings} = voice;
  const level = value => [[-Infinity, value], [Infinity, value]];
  const thresholds = {
    pressure: level(settings.pressure_threshold *
                    (settings.pressure_polarity === 'inverted' ? -1 : 1)),
    emg_right: history.inputs.has('emg_left') && level(settings.emg_right_threshold),
    sound: history.inputs.get('gate'),
  };
  const current = name => voice.layout ? voice.layout.split(':').includes(name) :
    name !== 'gate' && (voice.source === 'card' || voice.source === 'held');
  // The gestures' own strips show these.
  const own = settings.model === 'normal-form' ? /^(alpha|beta)2?$/ : /^[pk]2?$/;
  const rank = name => Number(!(name in thresholds || name in titles));
  return [...history.inputs.keys()].filter(name => current(name) && !own.test(name))
    .sort((a, b) => rank(a) - rank(b)).slice(0, mostInputs).map(name => {
      const points = history.inputs.get(name);
      const held = voice.source === 'held';
      return {
        title: titles[name] || name,
        traces: [held ? [...points, [Infinity, points[points.length - 1][1]]] : points],
        shades: ['good'],
        threshold: thresholds[name],
        held,
      };
    });
}

function gestureStrips(history, plane) {
  return [plane.pressure, plane.tension].map((axis, control) => ({
    title: axis.label,
    traces: [1, 4].map(column => history.gestures.map(row =>
      [row[0], row[column + 2] > 0 || (column === 1 && control === 0) ?
        axis.at_zero + axis.slope * row[column + control] : null])),
    shades: ['first', 'second'],
    threshold: control === 0 && [[-Infinity, axis.at_zero], [Infinity, axis.at_zero]],
    thresholdName: 'onset',
  }));
}

function drawStrip(pen, box, strip, xOf, gapFrames) {
  let [least, most] = [Infinity, -Infinity];
  for (const [, value] of [...strip.traces, strip.threshold || []].flat()) {
    if (value === null) continue;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  const yOf = value => box.top + box.height - 5 -
    (box.height - 22) * (most > least ? (value - least) / (most - least) : 0.5);
  const lineOf = (points, unbroken) => points.flatMap(([frame, value], i) => {
    if (value === null) return [null];
    const [before, was] = points[Math.max(i - 1, 0)];
    const point = [xOf(frame), yOf(value)];
    if (unbroken) return [[point[0], yOf(was)], point];
    return frame - before > gapFrames ? [null, point] : [point];
  });
  clipped(pen, box, () => {
    if (strip.threshold) stroke(pen, lineOf(strip.threshold, true), 'warn', 1, [4, 4]);
    strip.traces.forEach((trace, i) =>
      stroke(pen, lineOf(trace, strip.held), strip.shades[i], 1.5));
  });
  label(pen, strip.title, box.left + 6, box.top + 9, 'left', 'text');
  if (strip.threshold) {
    label(pen, `- - ${strip.thresholdName || 'threshold'}`, box.left + box.width - 6, box.top + 9,
      'right', 'warn');
  }
  for (const value of new Set(most >= least ? [least, most] : [])) {
    const shown = Math.abs(value) < (most - least) / 1e4 ? 0 : value;
    label(pen, brief(shown), box.left - 5, yOf(value), 'right');
  }
}

function drawSonogram(pen, box, sonogram) {
  clipped(pen, box, () => sonogram.draw(pen, box));
  for (let khz = 0; 1000 * khz < sonogram.topHz; khz += box.height < 110 ? 4 : 2) {
    label(pen, `${khz}`, box.left - 5, box.top + box.height * (1 - 1000 * khz / sonogram.topHz) - 2,
      'right');
  }
  label(pen, 'kHz', box.left - 5, box.top + 5, 'right');
  const left = box.left + box.width + 8;
  const tall = box.height - 46;
  for (let y = 0; y < tall; ++y) {
    pen.fillStyle = `rgb(${shadeOf(1 - y / tall).join()})`;
    pen.fillRect(left + 6, box.top + 30 + y, 8, 1.5);
  }
  label(pen, 'dBFS', left - 3, box.top + 6);
  label(pen, brief(topDb), left, box.top + 21);
  label(pen, brief(floorDb), left, box.top + box.height - 6);
}

function drawTrials(pen, box, trials, xOf) {
  clipped(pen, {...box, top: 0, height: box.top + box.height}, () => {
    for (const trial of trials) {
      const shade = trial.hit ? 'warn' : 'dim';
      const x = xOf(trial.frame);
      Object.assign(pen, {fillStyle: colour(shade), globalAlpha: 0.13});
      pen.fillRect(x, box.top, xOf(trial.end) - x, box.height);
      pen.globalAlpha = 1;
      pen.fillRect(x, box.top - 4, Math.max(xOf(trial.end) - x, 1), 3);
      label(pen, `${trial.trial}${trial.catch ? 'c' : ''}`, x, 7, 'left', shade);
    }
  });
}

/** Each label, and each target's pitch beside its threshold. */
function drawRenditions(pen, box, renditions, topHz, xOf) {
  const yOf = hz => box.top + box.height * (1 - hz / topHz);
  const ends = [-Infinity, -Infinity];  // Of the last pitch in each row of them.
  clipped(pen, box, () => {
    for (const each of renditions) {
      const x = xOf(each.frame);
      const shade = !each.target ? 'text' : each.hit ? 'warn' : 'first';
      label(pen, each.label, x, box.top + 24, 'center', shade);
      if (each.threshold_hz > 0) {
        stroke(pen, [x - 11, x + 11].map(end => [end, yOf(each.threshold_hz)]), 'good', 2);
      }
      if (!each.target || each.hz === 0) continue;
      dot(pen, x, yOf(each.hz), 4.5, 'ground');
      dot(pen, x, yOf(each.hz), 3.5, shade);
      const text = `${each.hz.toFixed(0)} Hz`;
      const half = pen.measureText(text).width / 2 + 2;
      const row = ends.findIndex(end => end < x - half);
      if (row < 0) continue;
      ends[row] = x + half;
      label(pen, text, x, box.top + 38 + 13 * row, 'center', shade);
    }
  });
}

/** The bird's own sound, if the voice gets it, stands above what the bird hears. */
function drawSounds(pen, box, history, xOf) {
  const {sung, sonogram} = history;
  const upper = sung ? {...box, height: 0.56 * box.height} : box;
  drawSonogram(pen, upper, sung || sonogram);
  drawRenditions(pen, upper, history.renditions, sonogram.topHz, xOf);
  if (!sung) return;
  const lower = {...box, top: box.top + upper.height + 5, height: box.height - upper.height - 5};
  pen.clearRect(box.left, lower.top - 5, box.width, 5);
  drawSonogram(pen, lower, sonogram);
  label(pen, 'the bird sings', box.left + 6, upper.top + 9, 'left', 'text');
  label(pen, 'the loudspeaker plays', box.left + 6, lower.top + 9, 'left', 'text');
}

/** The gestures are left out until there is a `plane` to give their units. */
export function showScope(history, voice, plane) {
  const {pen, width, height} = penFor(byId('scope'));
  const {left, top} = margins;
  const all =
    {left, top, width: width - left - margins.right, height: height - top - margins.bottom};
  const newest = history.sonogram.next;
  const xOf = frame => left + all.width *
    Math.min(Math.max(1 + (frame - newest) / history.rate / seconds, -0.1), 1.1);
  const isModelled = voice.settings.mute !== 'both' && voice.settings.path !== 'direct';
  const gestures = plane ? gestureStrips(history, plane) : [];
  const inputs = inputStrips(history, voice);
  const room = all.height * (history.sung ? 0.5 : 0.66);
  const wanted = history.sung && !isModelled && inputs.length > 0 ? inputs :
    [...inputs, ...gestures];
  const strips = wanted.slice(0, Math.max(room / lowestStrip, 1));
  const tall = Math.min(room / strips.length, all.height / 5);
  const boxes = strips.map((_, i) =>
    ({...all, top: top + all.height - (strips.length - i) * tall + 5, height: tall - 5}));
  const sound = {...all, height: all.height - strips.length * tall};

  pen.fillStyle = colour('ground');
  for (const box of [sound, ...boxes]) pen.fillRect(box.left, box.top, box.width, box.height);
  for (let ago = 0; ago <= seconds; ++ago) {
    const x = Math.round(xOf(newest - ago * history.rate)) + 0.5;
    stroke(pen, [[x, top + sound.height + 5], [x, top + all.height + 3]], 'raised');
    label(pen, ago === 0 ? 'now' : `−${ago} s`, x, height - 8, 'center');
  }
  drawSounds(pen, sound, history, xOf);
  strips.forEach((strip, i) => drawStrip(pen, boxes[i], strip, xOf, 0.11 * history.rate));
  if (voice.experiment) label(pen, 'trials', left - 5, 7, 'right');
  drawTrials(pen, all, history.trials, xOf);
}
