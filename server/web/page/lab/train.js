// Step 4: trains a detector, and shows how well it knows each kind.
import {getFile} from '../api.js';
import {make} from '../dom.js';
import {command, stack, table, text} from './controls.js';

function describeKind(kind) {
  const isSure = kind.renditions >= 5 && kind.hits >= 0.95 * kind.renditions &&
    kind.false_triggers <= 0.05 * kind.renditions;
  const hasPitch = kind.pitch_hz !== null;
  return [kind.label, `${kind.examples}`, `${kind.hits} of ${kind.renditions}`,
    `${kind.false_triggers}`, `${kind.moment_ms} ms`,
    hasPitch ? `${kind.pitch_hz.toFixed(0)} Hz, from ${kind.pitch_from_ms} to ` +
      `${kind.pitch_to_ms} ms` : 'none',
    make('span', {className: isSure ? 'good' : 'warn'},
      isSure ? `good${hasPitch ? ', for pitch too' : ''}` :
        kind.renditions < 5 ? 'too few to tell' : 'unsure')];
}

async function pictureOf(name) {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([await getFile(name)], {type: 'image/png'}));
  await new Promise(resolve => { reader.onload = resolve; });
  return make('img', {src: reader.result, width: 1000, alt: 'The pitch along each kind'});
}

export function trainStep(bird) {
  const shown = stack();
  const learn = command(bird, 'learn', 'Train a detector', () => ({}), async result => {
    shown.replaceChildren(
      text(`${result.detector} has learned from ${result.songs} songs. It was first tested on ` +
        `${result.seconds_aside.toFixed(0)} s of them that it had not heard:`),
      table(['kind', 'examples', 'found', 'false', 'known after', 'steady pitch', 'as a target'],
        result.kinds.map(describeKind)));
    shown.append(await pictureOf(`${result.detector}.png`));
  });
  return {
    element: stack(text('A detector knows each kind while the bird is singing it. Training takes ' +
      'about a minute, and disturbs no experiment.'), learn.element, shown),
    update: learn.update,
  };
}
