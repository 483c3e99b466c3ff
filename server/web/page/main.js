// Asks the daemon how it stands, keeps the choice of voice, and joins the parts of the page.
import {Refused, get, getSlices, hasToken, send, useToken} from './api.js';
import {showDaemon} from './daemon.js';
import {byId, make, notify, say} from './dom.js';
import {History} from './history.js';
import {playNotes} from './keyboard.js';
import {showLatency} from './latency.js';
import {Plane} from './plane.js';
import {showScope} from './scope.js';
import {buildSettings, dropEdits, showSettings} from './settings.js';
import {Speaker} from './speaker.js';
import {showToday} from './today.js';
import {hasCages, isTaken, showVoices} from './voices.js';

const stateMs = 200;
const scopeMs = 40;
const retryMs = 1000;
const patienceMs = 1500;  // For a voice that has been asked for to appear.

let about = null;  // Null while there is no connection.
let state = null;
let voice = null;  // The chosen one's state, once it has come.
let watch = {name: ''};
const planes = new Map();
const speaker = new Speaker();
const plane = new Plane(verbs => tell(verbs));

const sleep = ms => new Promise(resolve => setTimeout(resolve, ms));
const isOn = id => byId(id).getAttribute('aria-pressed') === 'true';
const turn = (id, on) => byId(id).setAttribute('aria-pressed', on);

let refusalTimer = 0;
async function order(messages) {
  try {
    await send(messages);
  } catch (error) {
    notify(byId('refusal'), error instanceof Refused ? error.message :
      'The daemon did not answer, so that may not have been done.');
    clearTimeout(refusalTimer);
    refusalTimer = setTimeout(() => notify(byId('refusal'), ''), 6000);
  }
}

const tell = verbs => order(verbs.map(([verb, ...rest]) =>
  [`/voice/${watch.name}/${verb}`, ...rest]));

function showOverview(on) {
  turn('overview', on);
  document.body.classList.toggle('overview', on);
}

function choose(name) {
  showOverview(false);
  if (name === watch.name) return;
  plane.press(false);
  sessionStorage.setItem('voice', name);
  watch = {name, since: 0, history: new History(state.audio.rate), chosenAt: performance.now()};
  voice = null;
  dropEdits();
  turn('freeze', false);
}

function listen(on) {
  turn('listen', on);
  if (on) speaker.start(state.audio.rate);
  else speaker.stop();
}

async function newVoice() {
  let number = 1;
  while (state.voices.some(each => each.name === `page-${number}`)) ++number;
  choose(`page-${number}`);
  await tell([...(hasCages(state) ? [['set', 'output', 'none']] : []), ['pitch', 0]]);
}

/** One slip of a finger must not sound in a cage. */
function change(key, value) {
  const isNoise = key === 'mask_db' && !Number.isNaN(parseFloat(value));
  const question = `Play noise at ${value} dBFS to ${watch.name} now, until it is turned off?`;
  return isNoise && isTaken(voice) && !confirm(question) ? null : tell([['set', key, value]]);
}

/** The voice from before a reload, or the only one. Among several it makes no guess. */
function chooseFirst() {
  const names = state.voices.map(each => each.name);
  const former = sessionStorage.getItem('voice');
  if (names.includes(former)) choose(former);
  else if (names.length === 1 && state.stopped_cages.length === 0) choose(names[0]);
  else showOverview(names.length > 0);
}

const isPaused = () => (state.stopped_experiments || []).includes(watch.name);

function showChosen() {
  const taken = isTaken(voice);
  const {output} = voice.settings;
  say(byId('chosen-name'), voice.name);
  say(byId('chosen-facts'), [voice.settings.model,
    voice.source === 'stream' && `delay ${voice.stream.delay_ms.toFixed(1)} ms`,
    `output ${output}`, voice.sender && `from ${voice.sender}`].filter(Boolean).join(' · '));
  say(byId('how'), about.read_only ? 'This page is read-only.' :
    taken ? 'A rig or an experiment has this voice. To play, make a new voice.' :
      'Drag to play, or hold Space and use the arrows. The keys A to L play notes, and Z and X ' +
      'change the octave.');
  for (const button of byId('songs').children) button.disabled = taken || about.read_only;
  byId('pause').hidden = byId('legend').hidden = !voice.experiment;
  say(byId('pause'), isPaused() ? 'Resume' : 'Pause');
  showSettings(voice);
  showToday(voice);
  byId('gesture').hidden = Boolean(voice.today) && (voice.settings.mute === 'both' ||
    voice.settings.path === 'direct');
}

async function connect() {
  about = await get('about');
  say(byId('osc-port'), `${about.osc_port}`);
  buildSettings(about.settings, change);
  byId('songs').replaceChildren(...about.songs.map(song =>
    make('button', {onclick: () => tell([['sing', song]])}, `▶ ${song}`)));
  for (const control of document.querySelectorAll('[data-changes]')) {
    control.disabled = about.read_only;
  }
  watch = {...watch, since: 0};
}

async function refresh() {
  if (!about) await connect();
  state = await get('state', {voice: watch.name});
  const found = state.voices.find(each => each.name === watch.name);
  const awaited = watch.name && performance.now() < watch.chosenAt + patienceMs;
  // It never moves from one voice to another by itself, or an order could reach the wrong bird.
  const gone = Boolean(watch.name) && !found && !awaited;
  if (gone && state.voices.length === 0) choose('');
  if (!watch.name) chooseFirst();
  byId('controls').inert = gone;
  byId('stop').disabled = byId('pause').disabled = gone || about.read_only;
  if (watch.history && watch.history.rate !== state.audio.rate) {
    watch.history = new History(state.audio.rate);
    listen(false);
  }
  if (found && found.settings) {
    // Another model reads the same gestures on other scales.
    if (voice && voice.settings.model !== found.settings.model) watch.history.gestures = [];
    voice = found;
  }

  document.body.classList.add('live');
  say(byId('link'), 'Live');
  byId('login').hidden = true;
  byId('empty').hidden = Boolean(watch.name);
  byId('chosen').hidden = byId('controls').hidden = !watch.name;
  say(byId('hear-where'), hasCages(state) ? 'It plays in this browser alone, and in no cage.' :
    'It plays in this browser, and on the daemon\'s sound card if it has one.');
  showDaemon(state, about.read_only, order);
  showVoices(state.voices, watch.name, choose);
  showLatency(state, about.latency_bounds_s);
  notify(byId('warning'), gone ? 'This voice has stopped. Choose another.' :
    watch.fault || (voice && voice.warning ? `This voice: ${voice.warning}.` : ''));
  if (!voice) return;
  showChosen();
  const {model} = voice.settings;
  if (planes.has(model)) return;
  planes.set(model, null);
  get('plane', {model}).then(got => planes.set(model, got), () => planes.delete(model));
}

let lostAt = null;
function showLoss(error) {
  const needsToken = error.status === 401;
  if (about || !lostAt) lostAt = new Date();
  about = null;
  document.body.classList.remove('live');
  say(byId('link'), needsToken ? 'Locked' : 'Reconnecting');
  byId('login').hidden = !needsToken;
  byId('wrong-token').hidden = !hasToken();
  notify(byId('alarm'), needsToken ? '' :
    `${error instanceof Refused ? error.message : 'No answer from the daemon'}, since ` +
    `${lostAt.toLocaleTimeString()}. What is shown is from before. Trying again every second.`);
}

async function keepAsking() {
  for (;;) await sleep(await refresh().then(() => stateMs, error => showLoss(error) || retryMs));
}

async function takeSlices(own) {
  const {slices, next} = await getSlices(own.name, own.since);
  if (own !== watch) return;
  for (const slice of slices) {
    if (own.since > 0) speaker.play(slice.sound);  // The first answer is the past.
    if (!isOn('freeze')) own.history.add(slice);
  }
  Object.assign(own, {since: next, fault: ''});
}

async function keepWatching() {
  for (;; await sleep(scopeMs)) {
    if (!about || !watch.name || (document.hidden && !isOn('listen'))) continue;
    const own = watch;
    await takeSlices(own).catch(error => {
      own.fault = error instanceof Refused ? error.message : '';
    });
    if (!about || !voice || document.hidden || isOn('overview')) continue;
    // A busy daemon can take seconds to work out a plane, and the sound must not wait for it.
    const map = planes.get(voice.settings.model);
    showScope(watch.history, voice, map);
    if (map) plane.show(map, voice.settings, watch.history, !isTaken(voice) && !about.read_only);
  }
}

const forgetKey = playNotes(() => voice && about && !about.read_only && !isTaken(voice) &&
  !byId('controls').inert && watch.name, order);

byId('stop-all').onclick = () => {
  forgetKey();
  plane.press(false);
  listen(false);
  order([['/server/stop']]);
};
byId('stop').onclick = () => {
  forgetKey();
  tell([['stop']]);
};
byId('pause').onclick = () => tell([[isPaused() ? 'resume' : 'pause']]);
byId('listen').onclick = () => listen(!isOn('listen'));
byId('overview').onclick = () => showOverview(!isOn('overview'));
byId('freeze').onclick = () => turn('freeze', !isOn('freeze'));
byId('new-voice').onclick = () => state && newVoice();
byId('hear').onclick = async () => {
  listen(true);
  await newVoice();
  await sleep(2 * stateMs);  // So that it is watched from its first note.
  await tell([['sing', 'zebra-finch']]);
};
byId('login').onsubmit = event => {
  event.preventDefault();
  useToken(byId('token').value.trim());
};

keepAsking();
keepWatching();
