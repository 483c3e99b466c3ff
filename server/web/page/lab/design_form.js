// The questions that make an experiment. Each is shown only for the designs that need it.
import {make} from '../dom.js';
import {field, number, select} from './controls.js';
import {isOfOrder, playsSound} from './toml.js';

const designs = [
  ['pitch', 'Train a syllable\'s pitch'], ['duration', 'Train its length'],
  ['interval', 'Train the time from one syllable to another'], ['level', 'Train its loudness'],
  ['sequence', 'Make a branch of the song rarer'], ['context', 'Train two branches, by two lights'],
  ['immediate', 'Measure the immediate effect of a sound'], ['tutoring', 'Tutor, or play back']];
const units = {pitch: 'Hz', duration: 'ms', interval: 'ms', level: 'dBFS'};
const usualCatch = {sequence: 20, context: 20, immediate: 50};

const always = () => true;
const is = (...names) => ({design}) => names.includes(design);
const hasTarget = form => form.design !== 'tutoring';
const hasRule = form => form.design in units;
const hasNoise = form => !playsSound(form);

/** Each is when it is asked, its words, its input and a hint. */
function questions({detectors, kinds, sounds}) {
  const labels = kinds.map(({label, pitch_hz: hz}) =>
    [label, hz ? `${label} (${hz.toFixed(0)} Hz)` : label]);
  const steadiest = kinds.find(kind => kind.pitch_hz) || {};
  const needed = input => Object.assign(input, {required: true});
  return [
    [always, 'Design', select('design', designs)],
    [hasTarget, 'Detector', needed(select('detector', detectors)), 'The newest is first.'],
    [hasTarget, 'Target', needed(select('label', labels, steadiest.label))],
    [is('context'), 'Target under the second light', select('other_label', labels)],
    [hasTarget, 'Only after', make('input', {name: 'after', autocomplete: 'off'}),
      'Labels, as "a b", or a pattern such as b{4}. Empty for anywhere.'],
    [is('interval'), 'From the onset of', select('from', [['', 'the syllable before'], ...labels])],
    [hasRule, 'Train it', select('direction', ['up', 'down'])],
    [hasRule, 'The threshold', select('threshold', [['one_way', 'follows the bird\'s progress'],
      ['both_ways', 'follows the bird both ways'], ['fixed', 'is fixed']])],
    [form => hasRule(form) && form.threshold !== 'fixed', 'Renditions that get noise (%)',
      number('share', 70, 1, 95)],
    [form => hasRule(form) && form.threshold === 'fixed', form => `At (${units[form.design]})`,
      number('fixed', '', -120, 20000)],
    [is('context'), 'Songs under each light', number('bouts', 40, 1, 10000, 1)],
    [is('context'), 'Output of the first light', number('first_light', '', 1, 256, 1),
      'It carries a tone of 1 kHz while that light is to be on.'],
    [is('context'), 'Output of the second light', number('second_light', '', 1, 256, 1)],
    [hasNoise, 'Noise level (dBFS)', number('noise_db', -24, -80, -17),
      'Measure it at the perch before the bird goes in.'],
    [hasNoise, 'Noise length (ms)', number('noise_ms', 50, 5, 500)],
    [playsSound, 'Sound', needed(select('sound', sounds))],
    [playsSound, 'Change its level by (dB)', number('sound_db', -12, -80, 40)],
    [is('tutoring'), 'It plays', select('prompt', [['timer', 'by a timer'], ['input', 'at a key']]),
      'And never over the bird\'s own song.'],
    [form => !hasTarget(form) && form.prompt === 'timer', 'Every (s)',
      number('every_s', 300, 1, 86400)],
    [form => !hasTarget(form) && form.prompt === 'input', 'The key\'s input',
      number('key', '', 1, 256, 1)],
    [is('tutoring'), 'Most in each span of hours', number('quota', 10, 1, 100000, 1)],
    [hasTarget, form => `Catch ${isOfOrder(form) ? 'bouts' : 'trials'} (%)`,
      number('catch', 10, 0, 100), 'These are left unaltered, at random.'],
    [always, 'Hours', make('input', {name: 'hours', value: '00:00-24:00', required: true}),
      'As 07:00-21:00. Part several spans with commas.'],
    [always, 'Days of baseline', number('baseline', 3, 0, 1000, 1),
      'Nothing is played. The report needs three for its intervals.'],
    [always, 'Days of training', number('training', 7, 1, 1000, 1),
      'Then nothing is played again, until you end it.'],
  ];
}

/** `choices` has the detectors, the chosen one's kinds, and the sounds. */
export function designForm(choices, saved) {
  const all = questions(choices).map(([isAsked, words, input, hint]) =>
    ({isAsked, words, input, element: field('', input, hint)}));
  const form = make('form', {className: 'fields', onsubmit: event => event.preventDefault()},
    ...all.map(each => each.element));
  const answers = () => Object.fromEntries(all.map(({input}) => [input.name,
    input.type === 'number' && input.value !== '' ? Number(input.value) : input.value.trim()]));
  function arrange() {
    const given = answers();
    for (const {isAsked, words, input, element} of all) {
      element.hidden = input.disabled = !isAsked(given);
      element.firstChild.textContent = typeof words === 'string' ? words : words(given);
    }
  }
  // A saved target that this detector lacks leaves its field empty, to be chosen again.
  for (const {input} of all) {
    if (input.name in saved && (saved[input.name] !== '' || !input.required)) {
      input.value = saved[input.name];
    }
  }
  form.onchange = ({target}) => {
    if (target.name === 'design') form.elements.catch.value = usualCatch[target.value] || 10;
    arrange();
  };
  arrange();
  return {form, answers};
}
