// Each bird's targets today: a histogram of their pitches, and how many were hit.
import {byId, colour, label, make, penFor, say, stroke} from './dom.js';

export const describeTarget = ({label: name, renditions, hits, threshold_hz: threshold}) =>
  `${name ? `${name}: ` : ''}${renditions} sung, ${(100 * hits / renditions).toFixed(0)}% hit` +
  (threshold > 0 ? `, threshold ${threshold.toFixed(0)} Hz` : '');

/** Without strays, which lie far outside the middle half of the pitches. */
function mainBins(bins) {
  const total = bins.reduce((sum, [, count]) => sum + count, 0);
  if (total === 0) return [];
  const quantile = share => {
    let below = 0;
    return bins.find(([, count]) => (below += count) >= share * total)[0];
  };
  const [low, high] = [quantile(0.25), quantile(0.75)];
  const reach = Math.max((high / low) ** 4, 2 ** (1 / 12));
  return bins.filter(([hz]) => hz > low / reach && hz < high * reach);
}

/** Hits are the amber part of each bar, and the threshold is a green line. */
export function drawHistogram(canvas, target, binCents) {
  const {pen, width, height} = penFor(canvas);
  const bins = mainBins(target.bins);
  if (bins.length === 0) return;
  const step = 2 ** (binCents / 1200);
  const marks = [bins[0][0], bins[bins.length - 1][0] * step, target.threshold_hz || bins[0][0]];
  const [low, high] = [Math.min(...marks) / step ** 2, Math.max(...marks) * step ** 2];
  const xOf = hz => width * Math.log(hz / low) / Math.log(high / low);
  const floor = height - 14;
  const scale = (floor - 2) / Math.max(...bins.map(([, count]) => count));
  for (const [hz, ...counts] of bins) {
    counts.forEach((count, i) => {
      pen.fillStyle = colour(i === 0 ? 'first' : 'warn');
      pen.fillRect(xOf(hz), floor, Math.max(xOf(hz * step) - xOf(hz) - 1, 1), -count * scale);
    });
  }
  stroke(pen, [[0, floor], [width, floor]], 'rule');
  const x = xOf(target.threshold_hz);
  if (target.threshold_hz > 0) stroke(pen, [[x, 0], [x, floor]], 'good', 2);
  label(pen, `${low.toFixed(0)} Hz`, 0, height - 6);
  label(pen, `${high.toFixed(0)} Hz`, width, height - 6, 'right');
}

export function showToday({today}) {
  byId('today').hidden = !today;
  if (!today) return;
  const since = new Date(1000 * today.since).toLocaleTimeString([], {timeStyle: 'short'});
  say(byId('today-since'), today.since > 0 ? `since ${since}` : '');
  const canvases = today.targets.map(() => make('canvas', {role: 'img', ariaLabel: 'Pitches'}));
  byId('targets').replaceChildren(...today.targets.flatMap((target, i) => [
    make('p', {}, describeTarget(target)), canvases[i]]));
  if (canvases.length === 0) byId('targets').append('No target has been sung yet.');
  today.targets.forEach((target, i) => drawHistogram(canvases[i], target, today.bin_cents));
}
