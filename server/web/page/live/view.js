// The live view: keeps the choice of voice, and joins the parts that show and play it.
import {Refused, get, getSlices, order} from '../api.js';
import {byId, complain, isOn, make, notify, say, sleep, tellUser, turn} from '../dom.js';
import {History} from './history.js';
import {playNotes} from './keyboard.js';
import {showLatency} from './latency.js';
import {Plane} from './plane.js';
import {showScope} from './scope.js';
import {buildSettings, dropEdits, showSettings} from './settings.js';
import {Speaker} from './speaker.js';
import {showToday} from './today.js';
import {readVoice, recall, remember, rememberedNames, saveVoice} from './voice_files.js';
import {hasCages, isTaken, showVoices} from './voices.js';

const settlingMs = 500;  // By then the state shows what an order has done.
const scopeMs = 40;
const patienceMs = 1500;  // For a voice that has been asked for to appear.

let about = null;  // Null while there is no connection.
let state = null;
let voice = null;  // The chosen one's state, once it has come.
let watch = {name: '', byHand: {}};
const planes = new Map();
const speaker = new Speaker();
const plane = new Plane(verbs => tell(verbs));

const tell = verbs => order(verbs.map(([verb, ...rest]) =>
  [`/voice/${watch.name}/${verb}`, ...rest]));
const setAll = settings => tell(Object.entries(settings).map(pair => ['set', ...pair]));
const isRigs = () => isTaken(voice, state);
const isShown = () => !byId('live').hidden;
export const chosenName = () => watch.name;

function showOverview(on) {
  turn('overview', on);
  document.body.classList.toggle('overview', on);
}

export function choose(name) {
  showOverview(false);
  if (name === watch.name) return;
  plane.press(false);
  sessionStorage.setItem('voice', name);
  watch = {name, since: 0, history: new History(state.audio.rate), chosenAt: performance.now(),
    byHand: {}};
  voice = null;
  dropEdits();
  turn('freeze', false);
}

function listen(on) {
  turn('listen', on);
  if (on) speaker.start(state.audio.rate);
  else speaker.stop();
}

const cageProof = () => hasCages(state) ? {output: 'none'} : {};

async function newVoice() {
  const used = [...state.voices.map(each => each.name), ...state.freed, ...rememberedNames()];
  let number = 1;
  while (used.includes(`page-${number}`)) ++number;
  choose(`page-${number}`);
  await setAll(cageProof());
  await tell([['pitch', 0]]);
}

/** The page's own voices that are gone, each with a way to bring it back as it was. */
export const stoppedVoices = () => rememberedNames()
  .filter(name => !state.voices.some(each => each.name === name)).map(name => [name, async () => {
    choose(name);
    await setAll({...cageProof(), ...recall(name), ...cageProof()});
  }]);

/** One slip of a finger must not sound in a cage. */
function change(key, value) {
  const isNoise = key === 'mask_db' && !Number.isNaN(parseFloat(value));
  const question = `Play noise at ${value} dBFS to ${watch.name} now, until it is turned off?`;
  if (isNoise && isRigs() && !confirm(question)) return null;
  watch.byHand[key] = true;
  return setAll({[key]: value});
}

/** A song brings its own organ. */
async function sing(song) {
  const [own, before] = [watch, voice.settings];
  await tell([['sing', song]]);
  await sleep(settlingMs);
  if (own !== watch || !voice) return;
  const lost = Object.keys(own.byHand).filter(key => voice.settings[key] !== before[key]);
  if (lost.length === 0) return;
  const onclick = () => own === watch &&
    setAll(Object.fromEntries(lost.map(key => [key, before[key]])));
  tellUser(`The song has its own ${lost.join(', ')}. `, make('button', {onclick}, 'Put mine back'));
}

async function loadVoice(file) {
  const own = watch;
  const settings = await readVoice(file, voice, about.defaults);
  if (own !== watch) return;
  Object.assign(own.byHand, settings);
  await setAll(settings);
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
  const taken = isRigs();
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
  byId('load-voice').disabled = taken || about.read_only;
  if (!taken) remember(voice);
  byId('pause').hidden = byId('legend').hidden = !voice.experiment;
  say(byId('pause'), isPaused() ? 'Resume' : 'Pause');
  showSettings(voice);
  showToday(voice);
  byId('gesture').hidden = Boolean(voice.today) && (voice.settings.mute === 'both' ||
    voice.settings.path === 'direct');
}

/** With null once the connection is lost. */
export function connectLive(facts) {
  about = facts;
  if (!about) return;
  say(byId('osc-port'), `${about.osc_port}`);
  buildSettings(about.settings, change);
  byId('songs').replaceChildren(...about.songs.map(song =>
    make('button', {onclick: () => sing(song)}, `▶ ${song}`)));
  watch = {...watch, since: 0};
}

export function showLive(latest) {
  state = latest;
  const found = state.voices.find(each => each.name === watch.name);
  const awaited = watch.name && performance.now() < watch.chosenAt + patienceMs;
  // It never moves from one voice to another by itself, or an order could reach the wrong bird.
  const gone = Boolean(watch.name) && !found && !awaited;
  if (gone) letGo();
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

  byId('empty').hidden = Boolean(watch.name);
  byId('chosen').hidden = byId('controls').hidden = !watch.name;
  say(byId('hear-where'), hasCages(state) ? 'It plays in this browser alone, and in no cage.' :
    'It plays in this browser, and on the daemon\'s sound card if it has one.');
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
    if (!about || !watch.name || ((document.hidden || !isShown()) && !isOn('listen'))) continue;
    const own = watch;
    await takeSlices(own).catch(error => {
      own.fault = error instanceof Refused ? error.message : '';
    });
    if (!about || !voice || document.hidden || !isShown() || isOn('overview')) continue;
    // A busy daemon can take seconds to work out a plane, and the sound must not wait for it.
    const map = planes.get(voice.settings.model);
    showScope(watch.history, voice, map);
    if (map) plane.show(map, voice.settings, watch.history, !isRigs() && !about.read_only);
  }
}

const forgetKey = playNotes(() => voice && about && !about.read_only && !isRigs() &&
  isShown() && !byId('controls').inert && watch.name, order);

/** Any gesture would bring a stopped voice back. */
function letGo() {
  forgetKey();
  plane.pressed = false;
}

byId('stop-all').onclick = () => {
  letGo();
  listen(false);
  order([['/server/stop']]);
};
byId('stop').onclick = () => {
  letGo();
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
  await sleep(settlingMs);  // So that it is watched from its first note.
  await tell([['sing', 'zebra-finch']]);
};
byId('save-voice').onclick = () => voice && saveVoice(voice, about.defaults);
byId('load-voice').onclick = () => byId('voice-file').click();
byId('voice-file').onchange = async ({target}) => {
  await loadVoice(target.files[0]).catch(complain);
  target.value = '';
};

keepWatching();
