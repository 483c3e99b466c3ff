// The list of voices. Its buttons are kept from one state to the next, so the focus stays.
import {byId, clamp, make} from '../dom.js';
import {describeTarget, drawHistogram} from './today.js';

const buttons = new Map();
const blocks = new Set(['stream', 'render']);
const rests = {paused: ', paused', hours: ', outside its hours'};

function describeSource(voice) {
  const names = {none: 'not driven yet', held: 'held gesture', card: 'sound card inputs'};
  const rate = voice.source === 'stream' ? ` at ${voice.stream.rate} Hz` : '';
  return (names[voice.source] || voice.source) + rate;
}

/** Whether a rig or an experiment has it, or had it until it was stopped. */
export const isTaken = ({name, source, experiment}, {rigs}) =>
  Boolean(experiment) || source === 'card' || blocks.has(source) || rigs.includes(name);

/** Whether a bird may be listening to the sound card. */
export const hasCages = state => state.stopped_cages.length + state.rigs.length > 0 ||
  state.voices.some(voice => isTaken(voice, state));

export function levelMeter(db, className = '') {
  const bar = make('span');
  bar.style.width = `${clamp(100 + db / 0.7, 0, 100)}%`;
  return make('span', {className: `meter ${className}`}, bar);
}

export function describeSchedule({experiment: now, schedule}) {
  if (now.kind === 'finished') return 'finished';
  const hours = seconds => (seconds / 3600).toFixed(1);
  const progress = schedule.days ? `day ${now.phase_days + 1} of ${schedule.days}` :
    schedule.seconds ? `${hours(now.phase_s)} of ${hours(schedule.seconds)} h` :
      `${now.phase_trials}${schedule.trials ? ` of ${schedule.trials}` : ''} trials`;
  return `phase ${now.phase} of ${schedule.phases}: ${now.kind}, ${progress}` +
    (now.context ? `, context ${now.context}` : '') + (rests[now.rest] || '');
}

function contentOf(voice) {
  const count = (name, value) => make('span', {className: value > 0 ? 'warn' : ''},
    `${name} ${value}`);
  const hears = 'microphone_db' in voice;
  const db = hears ? voice.microphone_db : voice.level_db;
  const counts = [count('clamps', voice.clamps)];
  if (voice.blocks > 0) {
    counts.unshift(count('gaps', voice.gaps), count('lost', voice.lost_frames),
      count('late', voice.late_blocks));
  }
  if (voice.sender_changes > 0) counts.push(count('two senders', voice.sender_changes));
  if (voice.stream) counts.push(make('span', {}, `drift ${voice.stream.drift_ppm.toFixed(0)} ppm`));
  const starved = blocks.has(voice.source) && voice.idle_s > 1;
  const changed = voice.experiment || voice.source === 'card' ? voice.changed : [];
  return [
    make('b', {}, voice.name),
    make('span', {className: 'hint'},
      hears || db > -100 ? `${hears ? 'hears ' : ''}${db.toFixed(0)} dBFS` : 'plays nothing'),
    levelMeter(db, 'wide'),
    make('span', {className: `wide hint ${starved ? 'warn' : ''}`},
      starved ? `no blocks for ${voice.idle_s.toFixed(0)} s` : describeSource(voice)),
    make('span', {className: 'wide hint counts'}, ...counts),
    ...(voice.experiment ? [make('span', {className: 'wide hint'}, describeSchedule(voice))] : []),
    ...(changed.length > 0 ?
      [make('span', {className: 'wide hint warn'}, `changed by hand: ${changed.join(', ')}`)] : []),
    ...(voice.today ? voice.today.targets : []).flatMap(target => [
      make('span', {className: 'wide'}, describeTarget(target)),
      make('canvas', {className: 'wide'})]),
    ...(voice.warning ? [make('span', {className: 'wide hint warn'}, 'needs attention')] : []),
  ];
}

export function showVoices(voices, chosen, choose) {
  const list = byId('voices');
  const names = new Set(voices.map(voice => voice.name));
  for (const [name, button] of buttons) {
    if (names.has(name)) continue;
    button.remove();
    buttons.delete(name);
  }
  voices.forEach((voice, place) => {
    if (!buttons.has(voice.name)) {
      const onclick = () => choose(voice.name);
      buttons.set(voice.name, make('button', {className: 'voice', onclick}));
      list.insertBefore(buttons.get(voice.name), list.children[place] || null);
    }
    const button = buttons.get(voice.name);
    button.setAttribute('aria-current', voice.name === chosen);
    button.replaceChildren(...contentOf(voice));
    button.querySelectorAll('canvas').forEach((canvas, i) =>
      drawHistogram(canvas, voice.today.targets[i]));
  });
}
