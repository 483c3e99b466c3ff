// Step 1: a bird's name, its microphone and its loudspeaker.
import {make, say} from '../dom.js';
import {levelMeter} from '../live/voices.js';
import {settingsIn} from './bird.js';
import {button, command, field, row, select, stack, text} from './controls.js';
import {cageToml} from './toml.js';

/** Those that no other bird has. */
function freeChannels(bird, key, count) {
  const taken = Object.entries(bird.lab.birds).filter(([name]) => name !== bird.name)
    .map(([name, config]) => settingsIn(config, name)[key]);
  return Array.from({length: count}, (_, i) => i + 1).filter(each => !taken.includes(each));
}

function wiringForm(bird, saved) {
  const {inputs, channels} = bird.daemon.audio;
  const own = bird.settings;
  const name = make('input', {name: 'name', value: bird.name, required: true, maxLength: 32,
    pattern: '[A-Za-z0-9][A-Za-z0-9_\\-]*', disabled: Boolean(bird.name), autocomplete: 'off'});
  const choices = (key, count, what) => select(key,
    [...freeChannels(bird, key, count).map(each => [each, `${what} ${each}`]), 'none'],
    bird.name ? own[key] || 'none' : '');
  const [input, output] =
    [choices('input_sound', inputs, 'input'), choices('output', channels, 'output')];
  const form = make('form', {className: 'stack', onsubmit: event => event.preventDefault()},
    field('Name', name, 'Letters, digits, - and _. Give each new bird a new name.'),
    field('Microphone', input, `The daemon has ${inputs} inputs open; --inputs opens more.`),
    field('Loudspeaker', output, `It has ${channels} outputs open; --channels opens more.`));
  const save = button(bird.name ? 'Save' : 'Add', async () => {
    if (!form.reportValidity()) return;
    const wiring = {input_sound: Number(input.value) || 0, output: Number(output.value) || 'none'};
    await bird.configure('lab/file', {name: `birds/${name.value}.toml`},
      cageToml(name.value, wiring));
    saved(name.value);
  }, {id: 'save-cage', className: 'go', type: 'submit'});
  form.append(save);
  save.disabled = input.disabled = output.disabled = bird.readOnly || Boolean(own.experiment);
  if (own.experiment) form.append(text('End the experiment to change these.', 'hint'));
  return form;
}

export const newBirdStep = (bird, go) => ({element: stack(
  text('Once it is added, Syrinx records the bird whenever it sings. It plays nothing to it yet.'),
  wiringForm(bird, go.toBird))});

export function cageStep(bird, go) {
  const {output, input_sound: input, experiment} = bird.settings;
  const question = `This beeps softly on output ${output}. Is no bird listening there?`;
  const identify = command(bird, 'identify', 'Beep in this cage',
    () => confirm(question) && {output}, () => {});
  const [meter, level] = [make('span'), make('span', {id: 'microphone'})];
  const remove = button('Remove this bird', async () => {
    if (!confirm(`Stop recording ${bird.name}? Its songs and records stay in the folder.`)) return;
    await bird.configure('lab/remove', {name: `birds/${bird.name}.toml`});
    go.toBird('');
  }, {disabled: bird.readOnly || Boolean(experiment)});
  return {
    element: stack(
      text(bird.config.error || '', 'bad'), wiringForm(bird, go.toBird),
      make('h3', {}, 'Check the wiring'),
      text('Clap in this cage, and then in the others: only the first should move the meter. ' +
        'Set the microphone\'s gain so that song peaks between −20 and −6 dBFS, and keep it so.'),
      row(meter, level), ...(Number(output) && !experiment ? [identify.element] : []), remove),
    update() {
      identify.update();
      const db = (bird.voice || {}).microphone_db;
      meter.replaceChildren(levelMeter(db === undefined ? -120 : db));
      say(level, db !== undefined ? `${db.toFixed(0)} dBFS${db > -0.5 ? ', clipping' : ''}` :
        input ? 'no sound is coming in' : 'it has no microphone');
    },
  };
}
