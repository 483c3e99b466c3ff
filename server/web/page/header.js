// The daemon's own facts, along the top.
import {order} from './api.js';
import {byId, make, notify} from './dom.js';

function factsOf({audio, record, network}, readOnly) {
  const disk = record ? `${(record.free_bytes / 1e9).toFixed(1)} GB free` : '';
  const failing = record && (record.fault || record.lost_entries > 0);
  return [
    ['Device', audio.driver === 'none' ? 'none (timer)' : `${audio.driver}: ${audio.device}`,
      audio.running ? '' : 'bad'],
    ['Format', `${audio.rate / 1000} kHz, ${audio.block} frames`],
    ['Load', `${(100 * audio.load).toFixed(1)}%`, audio.load > 0.7 ? 'warn' : ''],
    ['Xruns', `${audio.xruns}`, audio.xruns > 0 ? 'warn' : ''],
    ['Refused', `${network.errors}`, network.errors > 0 ? 'warn' : ''],
    ['Record', record ? `${failing ? 'FAILING' : 'on'}, ${disk}` : 'off',
      failing || (record && record.free_bytes < 1e9) ? 'bad' : ''],
    ...(readOnly ? [['Page', 'read-only']] : []),
  ];
}

/** Each has a button of its own, which is kept from one state to the next. */
function showStopped({stopped_cages: cages, stopped_senders: senders = []}, readOnly, own) {
  const resume = name => () => order([
    ...(cages.includes(name) ? [[`/voice/${name}/resume`]] : []),
    ...(senders.includes(name) ? [[`/voice/${name}/sing`, 'none']] : [])]);
  const all = new Map([...[...cages, ...senders].map(name => [name, resume(name)]), ...own]);
  const banner = byId('stopped');
  banner.hidden = all.size === 0;
  const key = JSON.stringify([cages, senders, [...all.keys()], readOnly]);
  if (banner.dataset.key === key) return;
  banner.dataset.key = key;
  banner.replaceChildren('Stopped:', ...[...all].map(([name, onclick]) =>
    make('button', {disabled: readOnly, onclick}, `Resume ${name}`)));
}

/** `own` are the page's stopped voices, each with the function that brings it back. */
export function showHeader(state, readOnly, own) {
  showStopped(state, readOnly, own);
  byId('daemon').replaceChildren(...factsOf(state, readOnly).map(([name, value, className = '']) =>
    make('div', {}, make('dt', {}, name), make('dd', {className}, value))));
  notify(byId('alarm'), [
    ...state.alarms.map(({voice, text}) =>
      voice ? `Voice ${voice}: ${text}.` : `${text[0].toUpperCase()}${text.slice(1)}.`),
    state.conflicts && `Check the configuration: ${state.conflicts.join('. ')}.`,
  ].filter(Boolean).join(' '));
}
