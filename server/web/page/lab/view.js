// The view of the birds: keeps the choice of a bird and a step, and shows that step.
import {order} from '../api.js';
import {byId, complain, make, say, sleep} from '../dom.js';
import {describeTarget} from '../live/today.js';
import {describeSchedule} from '../live/voices.js';
import {Bird} from './bird.js';
import {cageStep, newBirdStep} from './cage.js';
import {designStep} from './design.js';
import {labelsStep} from './labels.js';
import {reportStep} from './report.js';
import {songsStep} from './songs.js';
import {cageToml} from './toml.js';
import {trainStep} from './train.js';

/**
 * Each takes a bird and `go`, and returns its `element`. It may have an `update`, which is called
 * as the bird's state comes in, and a promise `loaded`.
 */
const steps = [['Cage', cageStep], ['Songs', songsStep], ['Labels', labelsStep],
  ['Detector', trainStep], ['Experiment', designStep], ['Report', reportStep]];

let about = null;
let daemon = null;
let bird = null;
let place = Number(sessionStorage.getItem('step'));
let step = null;  // Null until it is built.

const go = {
  toBird(name) {
    if (!bird || !bird.name) place = name === sessionStorage.getItem('bird') ? place : 0;
    sessionStorage.setItem('bird', name);
    bird = new Bird(name, about.read_only);
    go.toStep(place);
  },
  toStep(index) {
    sessionStorage.setItem('step', place = index);
    step = null;
    byId('step').replaceChildren();
    poll();
  },
};

const isPaused = name => (daemon.stopped_experiments || []).includes(name);

function describeBird(name) {
  const voice = daemon.voices.find(each => each.name === name);
  if (!voice) return daemon.stopped_cages.includes(name) ? 'stopped' : 'no microphone';
  if (voice.experiment) return describeSchedule(voice);
  return voice.source === 'none' ? 'no microphone' : 'collecting songs';
}

/** The buttons are kept from one state to the next, so that a click is not lost. */
function showBirds() {
  const [list, names] = [byId('birds'), Object.keys(bird.lab.birds)];
  if (list.dataset.names !== `${names}`) {
    list.dataset.names = names;
    list.replaceChildren(...names.map(name =>
      make('button', {className: 'voice', onclick: () => go.toBird(name)},
        make('b', {}, name), make('span', {className: 'wide hint'}))));
  }
  names.forEach((name, i) => {
    list.children[i].setAttribute('aria-current', name === bird.name);
    say(list.children[i].lastChild, describeBird(name));
  });
  say(byId('folder'), `Files and commands are in ${bird.lab.folder}`);
}

function show() {
  if (!bird || !bird.lab || !daemon) return;
  bird.daemon = daemon;
  if (bird.name && !(bird.name in bird.lab.birds)) {
    go.toBird('');
    return;
  }
  showBirds();
  const {voice, name} = bird;
  const targets = voice && voice.today ? voice.today.targets.map(describeTarget) : [];
  say(byId('bird-name'), name || 'A new bird');
  say(byId('bird-facts'), name && [describeBird(name), ...targets].join(' · '));
  say(byId('pause-bird'), isPaused(name) ? 'Resume' : 'Pause');
  byId('pause-bird').hidden = byId('end-experiment').hidden = !bird.settings.experiment;
  byId('watch-bird').hidden = !voice;
  byId('steps').hidden = !name;
  [...byId('steps').children].forEach((each, i) => each.setAttribute('aria-pressed', i === place));
  if (!step) {
    step = (name ? steps[place][1] : newBirdStep)(bird, go);
    Promise.resolve(step.loaded).catch(complain);
    byId('step').replaceChildren(step.element);
  }
  if (step.update) step.update();
}

/** The header tells of a lost connection. */
const poll = () => bird.poll().then(show, () => {});

async function keepPolling() {
  for (;; await sleep(500)) {
    if (bird && !byId('lab').hidden && !document.hidden) await poll();
  }
}

async function endExperiment() {
  const {name, settings} = bird;
  if (!confirm(`End the experiment of ${name}? It cannot be resumed from this page.`)) return;
  await bird.configure('lab/file', {name: `birds/${name}.toml`},
    cageToml(name, {output: 1, ...settings}));
  go.toBird(name);
}

/** `watch` shows a voice in the live view. */
export function connectLab(facts, watch) {
  about = facts;
  byId('no-lab').hidden = about.has_lab;
  byId('flock').hidden = byId('bird').hidden = !about.has_lab;
  byId('watch-bird').onclick = () => watch(bird.name);
  if (!about.has_lab) bird = null;
  else if (!bird) go.toBird(sessionStorage.getItem('bird') || '');
}

export function showLab(state) {
  daemon = state;
  if (!byId('lab').hidden) show();
}

byId('steps').append(...steps.map(([title], i) =>
  make('button', {onclick: () => go.toStep(i)}, `${i + 1} ${title}`)));
byId('add-bird').onclick = () => go.toBird('');
byId('pause-bird').onclick = () =>
  order([[`/voice/${bird.name}/${isPaused(bird.name) ? 'resume' : 'pause'}`]]);
byId('end-experiment').onclick = () => endExperiment().catch(complain);
keepPolling();
