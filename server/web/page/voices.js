// The list of voices. Its buttons are kept from one state to the next, so the focus stays.
import {byId, clamp, make} from './dom.js';
import {describeTarget, drawHistogram} from './today.js';

const buttons = new Map();
const blocks = new Set(['stream', 'render']);

function describeSource(voice) {
  const names = {none: 'not driven yet', held: 'held gesture', card: 'sound card inputs'};
  const rate = voice.source === 'stream' ? ` at ${voice.stream.rate} Hz` : '';
  return (names[voice.source] || voice.source) + rate;
}

const rigs = new Set();

/** Whether a rig or an experiment has it, or had it until it was stopped. */
export function isTaken({name, source, experiment}) {
  if (experiment || source === 'card' || blocks.has(source)) rigs.add(name);
  else if (source !== 'none') rigs.delete(name);
  return rigs.has(name);
}

/** Whether a bird may be listening to the sound card. */
export function hasCages({voices, stopped_cages: cages, stopped_senders: senders = []}) {
  voices.forEach(isTaken);
  [...cages, ...senders].forEach(name => rigs.add(name));
  return rigs.size > 0;
}

function describeSchedule({experiment: now, schedule}) {
  if (now.kind === 'finished') return 'finished';
  const hours = seconds => (seconds / 3600).toFixed(1);
  const progress = schedule.days ? `day ${now.phase_days + 1} of ${schedule.days}` :
    schedule.seconds ? `${hours(now.phase_s)} of ${hours(schedule.seconds)} h` :
      `${now.phase_trials}${schedule.trials ? ` of ${schedule.trials}` : ''} trials`;
  return `phase ${now.phase} of ${schedule.phases}: ${now.kind}, ${progress}` +
    (now.rest === 'paused' ? ', paused' : '');
}

function contentOf(voice) {
  const count = (name, value) => make('span', {className: value > 0 ? 'warn' : ''},
    `${name} ${value}`);
  const meter = make('span');
  meter.style.width = `${clamp(100 + voice.level_db / 0.7, 0, 100)}%`;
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
      voice.level_db > -100 ? `${voice.level_db.toFixed(0)} dBFS` : 'plays nothing'),
    make('span', {className: 'wide meter'}, meter),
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
      drawHistogram(canvas, voice.today.targets[i], voice.today.bin_cents));
  });
}
