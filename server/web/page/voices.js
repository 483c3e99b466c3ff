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

/** Whether a rig or an experiment has it, so that playing it from here would spoil something. */
export const isTaken = voice =>
  Boolean(voice.experiment) || voice.source === 'card' || blocks.has(voice.source);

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
  const trials = voice.experiment;
  return [
    make('b', {}, voice.name),
    make('span', {className: 'hint'},
      voice.level_db > -100 ? `${voice.level_db.toFixed(0)} dBFS` : 'silent'),
    make('span', {className: 'wide meter'}, meter),
    make('span', {className: `wide hint ${starved ? 'warn' : ''}`},
      starved ? `no blocks for ${voice.idle_s.toFixed(0)} s` : describeSource(voice)),
    make('span', {className: 'wide hint counts'}, ...counts),
    ...(trials ? [make('span', {className: 'wide hint'},
      `${trials.kind}, ${trials.trials} trials`)] : []),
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
