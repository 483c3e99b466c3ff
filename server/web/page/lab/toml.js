// The text of a bird's configuration, from its wiring and from the answers to the design's form.

/** A value that is undefined is left out. */
const tableOf = (heading, values) => `\n${heading}\n` + Object.entries(values)
  .filter(([, value]) => value !== undefined)
  .map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`).join('');

export const cageToml = (name, {input_sound: input, output}) =>
  '# Written by the page. If you edit this file, the page will ask before it replaces it.\n' +
  tableOf(`[voice.${JSON.stringify(name)}]`,
    {input_sound: input || undefined, output, mute: 'both', ceiling_db: -12});

const features = {pitch: 'hz', duration: 'ms', interval: 'ms', level: 'db'};

/** To train a measure up, the noise follows the renditions below the threshold. */
function ruleOf({design, direction, threshold, share, fixed, from}) {
  if (!(design in features)) return {};
  const side = `${design}_${direction === 'up' ? 'below' : 'above'}`;
  return {
    ...(threshold === 'fixed' ? {[`${side}_${features[design]}`]: fixed} :
      {[`${side}_percentile`]: direction === 'up' ? share : 100 - share}),
    threshold_moves: threshold === 'one_way' ? threshold : undefined,
    interval_from: (design === 'interval' && from) || undefined,
  };
}

function triggersOf(form) {
  if (form.design === 'tutoring') {
    const isKey = form.prompt === 'input';
    return [{on: form.prompt, input: isKey ? form.key : undefined,
      every_s: isKey ? undefined : form.every_s, during_song: 'wait'}];
  }
  const target = {detector: `../${form.detector}`, label: form.label,
    after_pattern: form.after || undefined};
  return form.design !== 'context' ? [{...target, ...ruleOf(form)}] :
    [{context: 'first', ...target}, {context: 'second', ...target, label: form.other_label}];
}

export const playsSound = ({design}) => ['immediate', 'tutoring'].includes(design);
export const isOfOrder = ({design}) => ['sequence', 'context'].includes(design);

/** An experiment carries on from its `stateFile`, so each new one needs a new name for that. */
export function designToml(name, wiring, form, stateFile) {
  const heading = `voice.${JSON.stringify(name)}.experiment`;
  const each = (key, tables) => tables.map(own => tableOf(`[[${heading}.${key}]]`, own)).join('');
  const contexts = ['first', 'second'].map(own =>
    ({name: own, bouts: form.bouts, cue_output: form[`${own}_light`], cue_hz: 1000}));
  return cageToml(name, wiring) +
    tableOf(`[${heading}]`, {
      state_file: stateFile,
      seed: [...name].reduce((sum, letter) => (31 * sum + letter.charCodeAt(0)) % 1000003, 1),
      hours: form.hours.split(',').map(span => span.trim()),
      ...(playsSound(form) ? {until: 'stimulus'} : {duration_ms: form.noise_ms}),
      ...(form.design === 'tutoring' ? {quota: form.quota} :
        {[isOfOrder(form) ? 'catch_bout_share' : 'catch_share']: form.catch / 100}),
    }) +
    each('context', form.design === 'context' ? contexts : []) +
    each('trigger', triggersOf(form)) +
    tableOf(`[${heading}.alteration]`, playsSound(form) ?
      {stimulus: `../sounds/${form.sound}`, stimulus_db: form.sound_db} :
      {mask_db: form.noise_db}) +
    each('phase', [...(form.baseline > 0 ? [{kind: 'baseline', days: form.baseline}] : []),
      {kind: 'hold', days: form.training}, {kind: 'washout'}]);
}
