// The histogram of the last minute's latencies, from the daemon's running counts.
import {brief, byId, colour, label, make, penFor, stroke} from '../dom.js';

const shades = {stream: 'first', gesture: 'warn', render: 'second'};
const past = [];

function lastMinute(state) {
  const now = state.uptime_s;
  if (past.length > 0 && now < past[past.length - 1].at) past.length = 0;
  past.push({at: now, counts: state.latencies});
  while (past[0].at < now - 60) past.shift();
  const young = now < 60;
  return Object.entries(state.latencies).map(([path, counts]) => {
    const recent = counts.map((count, i) => count - (young ? 0 : past[0].counts[path][i]));
    return {path, counts: recent, total: recent.reduce((sum, count) => sum + count)};
  }).filter(({total}) => total > 0);
}

function boundOf({counts, total}, share, bounds) {
  let seen = 0;
  return bounds[counts.findIndex(count => (seen += count) >= share * total)];
}

export function showLatency(state, bounds) {
  const paths = lastMinute(state);
  const {pen, width, height} = penFor(byId('latency'));
  const floor = height - 16;
  const xOf = seconds => width * Math.log(seconds / bounds[0]) / Math.log(1 / bounds[0]);
  stroke(pen, [[0, floor + 0.5], [width, floor + 0.5]], 'rule');
  for (const ms of [0.1, 1, 10, 100]) {
    stroke(pen, [[xOf(ms / 1000), 0], [xOf(ms / 1000), floor + 3]], 'rule');
    label(pen, ms === 100 ? '100 ms' : `${ms}`, xOf(ms / 1000), floor + 10, 'center');
  }
  if (paths.length === 0) label(pen, 'no messages', width / 2, floor / 2, 'center');
  // The root of the count, so that a rare late block shows beside the usual ones.
  const bar = 2;
  for (const {path, counts} of paths) {
    const most = Math.max(...counts);
    pen.fillStyle = colour(shades[path]);
    counts.forEach((count, i) => {
      const tall = count > 0 ? Math.max(floor * Math.sqrt(count / most), 2) : 0;
      pen.fillRect(Math.min(xOf(bounds[i]), width) - bar, floor - tall, bar, tall);
    });
  }

  const row = (tag, cells) => make('tr', {}, ...cells.map(cell => make(tag, {}, cell)));
  const rows = paths.map(each => {
    const made = row('td', [each.path,
      ...[0.5, 0.99, 1].map(share => brief(1000 * boundOf(each, share, bounds)))]);
    made.firstChild.style.color = colour(shades[each.path]);
    return made;
  });
  byId('quantiles').replaceChildren(row('th', ['ms', 'p50 ≤', 'p99 ≤', 'max ≤']), ...rows);
}
