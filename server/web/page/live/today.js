// Each bird's targets today: a histogram of what the rule judges, and how many were hit.
import {byId, colour, label, make, penFor, stroke} from '../dom.js';

const withUnit = (value, unit) => `${value.toFixed(unit === 'Hz' ? 0 : 1)} ${unit}`;

export function describeTarget({label: name, context, renditions, hits, threshold, unit}) {
  const title = [name, context && `in ${context}`].filter(Boolean).join(' ');
  return `${title ? `${title}: ` : ''}${renditions} sung` +
    (renditions > 0 ? `, ${(100 * hits / renditions).toFixed(0)}% hit` : '') +
    (threshold === 0 ? '' : `, threshold ${withUnit(threshold, unit)}`);
}

/** Without strays, which lie far outside the middle half. */
function mainBins(bins) {
  const total = bins.reduce((sum, [,, count]) => sum + count, 0);
  if (total === 0) return [];
  const quantile = share => {
    let below = 0;
    return bins.find(([,, count]) => (below += count) >= share * total);
  };
  const [[low, next], [high]] = [quantile(0.25), quantile(0.75)];
  const reach = Math.max(4 * (high - low), 10 * (next - low));
  return bins.filter(([edge]) => edge > low - reach && edge < high + reach);
}

/** Hits are the amber part of each bar, and the threshold is a green line. */
export function drawHistogram(canvas, target) {
  const {pen, width, height} = penFor(canvas);
  const bins = mainBins(target.bins);
  if (bins.length === 0) return;
  const margin = 2 * (bins[0][1] - bins[0][0]);
  const marks = [bins[0][0], bins[bins.length - 1][1], target.threshold || bins[0][0]];
  const [low, high] = [Math.min(...marks) - margin, Math.max(...marks) + margin];
  const xOf = value => width * (value - low) / (high - low);
  const floor = height - 14;
  const scale = (floor - 2) / Math.max(...bins.map(([,, count]) => count));
  for (const [from, to, ...counts] of bins) {
    counts.forEach((count, i) => {
      pen.fillStyle = colour(i === 0 ? 'first' : 'warn');
      pen.fillRect(xOf(from), floor, Math.max(xOf(to) - xOf(from) - 1, 1), -count * scale);
    });
  }
  stroke(pen, [[0, floor], [width, floor]], 'rule');
  const x = xOf(target.threshold);
  if (target.threshold !== 0) stroke(pen, [[x, 0], [x, floor]], 'good', 2);
  label(pen, withUnit(low, target.unit), 0, height - 6);
  label(pen, withUnit(high, target.unit), width, height - 6, 'right');
}

export function showToday({today}) {
  byId('today').hidden = !today || today.targets.length === 0;
  if (!today) return;
  const canvases = today.targets.map(({feature}) =>
    make('canvas', {role: 'img', ariaLabel: `Histogram of ${feature}`}));
  byId('targets').replaceChildren(...today.targets.flatMap((target, i) => [
    make('p', {}, describeTarget(target)), canvases[i]]));
  today.targets.forEach((target, i) => drawHistogram(canvases[i], target));
}
