// Step 5: an experiment's design, its rehearsal on the bird's songs, and its start.
import {getFile} from '../api.js';
import {complain, make, tellUser} from '../dom.js';
import {settingsIn} from './bird.js';
import {button, command, counted, row, stack, text, uploader} from './controls.js';
import {designForm} from './design_form.js';
import {SongView} from './song_view.js';
import {designToml, playsSound} from './toml.js';

/** The rehearsal has played the songs one after another. */
function rehearsalOf(result, songs) {
  const ends = new Map(result.events.filter(each => each.event === 'trial_end')
    .map(each => [each.trial, each.seconds]));
  const trials = result.events.filter(each => each.event === 'trial');
  let endS = 0;
  const bySong = new Map(songs.map(song => {
    const firstS = endS;
    endS += song.seconds || 0;
    return [song, trials.filter(each => each.seconds >= firstS && each.seconds < endS).map(each =>
      ({hit: each.hit, onset_s: each.seconds - firstS, offset_s: ends.get(each.trial) - firstS}))];
  }));
  const view = new SongView(songs, {trialsOf: song => bySong.get(song)});
  view.open(Math.max(songs.findIndex(song => bySong.get(song).length > 0), 0));
  const places = Object.entries(result.labels || {}).filter(([, count]) => count.trials > 0)
    .map(([label, count]) => `${count.trials} in ${count.renditions} of ${label}`);
  if (result.trials_between_labels > 0) {
    places.push(`${result.trials_between_labels} between syllables`);
  }
  return [make('p', {id: 'rehearsed'}, counted(result.trials, 'trial') +
    `${places.length > 0 ? `: ${places.join(', ')}` : ''}. `,
  make('span', {className: 'hint'}, 'Amber is a hit, and grey alters nothing.')), view.element];
}

/** The first phase that alters anything. */
function trainingPhase({lab, name}) {
  const phases = [(settingsIn(lab.design, name).experiment || {}).phase || []].flat();
  return Math.max(phases.findIndex(({kind}) => kind !== 'baseline'), 0) + 1;
}

class Designer {
  constructor(bird) {
    Object.assign(this, {bird, element: stack(), questions: null});
    this.isRunning = Boolean(bird.settings.experiment);
  }

  showFile() {
    const {design} = this.bird.lab;
    this.element.replaceChildren(
      text(`designs/${this.bird.name}.toml was written by hand, and is used as it is.`),
      text(design.error || '', 'bad'), make('pre', {}, design.text || ''),
      button('Use the form instead', () => this.showForm(this.bird.memory.form || {})));
  }

  async showForm(saved) {
    const {bird} = this;
    const detectors = [...bird.lab.detectors].sort((one, other) => other.at - one.at)
      .map(each => each.file);
    const detector = detectors.includes(saved.detector) ? saved.detector : detectors[0];
    const {kinds} = detector ? JSON.parse(await (await getFile(detector)).text()) : {kinds: []};
    const {form, answers} = this.questions =
      designForm({detectors, kinds, sounds: bird.lab.sounds}, {...saved, detector: detector || ''});
    const again = () => this.showForm(answers()).catch(complain);
    form.elements.detector.onchange = again;
    form.elements.design.disabled = this.isRunning;
    const adder = uploader(bird, 'Add a sound…', 'sounds', again);
    const offer = () => {
      adder.hidden = !playsSound(answers());
      form.elements.design.disabled = this.isRunning;
    };
    form.addEventListener('change', offer);
    offer();
    this.element.replaceChildren(
      text(detector ? '' : 'All designs but tutoring need a detector, from step 4.', 'warn'),
      form, adder);
  }

  /** Returns whether there is a design to go on with. */
  async save() {
    if (!this.questions) return true;
    const {bird, questions: {form, answers}} = this;
    if (!form.reportValidity()) return false;
    const stamp = new Date().toISOString().replace(/[:.]/g, '-');
    const stateFile = this.isRunning ? bird.settings.experiment.state_file :
      `${bird.name}.${stamp}.state.json`;
    await bird.write(`designs/${bird.name}.toml`,
      designToml(bird.name, bird.settings, answers(), stateFile), bird.lab.design.version);
    await bird.memorise({form: answers()});
    return true;
  }

  async start() {
    const {bird} = this;
    if (!await this.save()) return false;
    const {output} = settingsIn(bird.lab.design, bird.name);
    const when = trainingPhase(bird) > 1 ? 'After the baseline, it' : 'From now on it';
    if (!confirm(this.isRunning ? `Change the experiment of ${bird.name} from its next bout on?` :
      `Start the experiment of ${bird.name}? ${when} will sound on output ${output || 1}.`)) {
      return false;
    }
    await bird.configure('lab/start', {bird: bird.name});
    return true;
  }
}

export function designStep(bird, go) {
  const designer = new Designer(bird);
  const shown = stack();
  const rehearse = command(bird, 'rehearse', 'Rehearse on its songs', async () => {
    shown.replaceChildren();
    return await designer.save() && {phase: trainingPhase(bird)};
  }, async (result, isNew) => {
    if (!isNew) return;
    shown.replaceChildren(...rehearsalOf(result, await bird.songs()));
    shown.scrollIntoView({block: 'nearest'});
  });
  const start = button(designer.isRunning ? 'Change the experiment' : 'Start the experiment',
    async () => {
      if (!await designer.start()) return;
      tellUser(designer.isRunning ? 'The experiment is changed.' : 'The experiment has started.');
      go.toBird(bird.name);
    }, {id: 'start', className: 'go', disabled: bird.readOnly});
  const {design} = bird.lab;
  const isByHand = design.version && !design.by_page;
  return {
    element: stack(designer.element, rehearse.element, shown, row(start, make('code', {},
      `cp designs/${bird.name}.toml birds/ && syrinx reload`))),
    update: rehearse.update,
    loaded: isByHand ? designer.showFile() : designer.showForm(bird.memory.form || {}),
  };
}
