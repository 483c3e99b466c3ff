// The parts that the steps are built of.
import {complain, make, say} from '../dom.js';

export const stack = (...parts) => make('div', {className: 'stack'}, ...parts);
export const row = (...parts) => make('div', {className: 'row'}, ...parts);
export const text = (words, className = '') => make('p', {className}, words);
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? '' : 's'}`;

export function table(headings, rows) {
  const line = (tag, cells) => make('tr', {}, ...cells.map(cell => make(tag, {}, cell)));
  return make('div', {className: 'sheet'},
    make('table', {}, line('th', headings), ...rows.map(cells => line('td', cells))));
}

/** It cannot be pressed again until `act` has ended, and shows what that throws. */
export function button(words, act, properties = {}) {
  const own = make('button', {type: 'button', ...properties}, words);
  own.onclick = async () => {
    if (own.busy) return;
    own.busy = true;
    await Promise.resolve().then(act).catch(complain);
    own.busy = false;
  };
  return own;
}

/** Each choice is a value, or a value and its words. */
export function select(name, choices, value) {
  const options = choices.map(each => Array.isArray(each) ? each : [each, each]).map(
    ([own, words]) => make('option', {value: own, selected: `${own}` === `${value}`}, words));
  return make('select', {name}, ...options);
}

export const number = (name, value, min, max, step = 'any') =>
  make('input', {name, type: 'number', value, min, max, step, required: true});

export const field = (words, input, hint = '') => make('label', {className: 'field'},
  make('span', {}, words), input, make('span', {className: 'hint'}, hint));

/** A button that copies files from this computer into that folder of the lab's. */
export function uploader(bird, words, folder, done) {
  const input = make('input', {type: 'file', multiple: true, hidden: true});
  input.onchange = async () => {
    for (const file of input.files) {
      await bird.write(`${folder}/${file.name}`, file).catch(complain);
    }
    input.value = '';
    await bird.poll().then(done).catch(complain);
  };
  return make('span', {}, button(words, () => input.click(), {disabled: bird.readOnly}), input);
}

/**
 * A command, with its button, its progress and its words. `prepare` returns its choices, or null to
 * hold it back. `show` gets each result, and whether that is new since this was built.
 */
export function command(bird, step, words, prepare, show) {
  const start = button(words, async () => {
    const choices = await prepare();
    if (choices) await bird.begin(step, choices);
  }, {id: step, className: 'go'});
  const [bar, line] = [make('progress', {max: 100}), make('code', {hidden: true})];
  const [failure, warnings] = [text('', 'bad'), stack()];
  let shownAt = null;
  async function take(isNew) {
    const result = await bird.result(step);
    if (!result) return;
    Object.assign(line, {hidden: false, textContent: result.command});
    say(failure, result.error && isNew ? `That failed: ${result.error}.` : '');
    const told = (result.warnings || []).slice(0, 5);
    warnings.replaceChildren(...told.map(each => text(each, 'warn')));
    if (!result.error) await show(result, isNew);
  }
  function update() {
    const {at, percent} = bird.lab.steps[step];
    start.disabled = bird.readOnly || bird.isRunning(step);
    bar.hidden = !bird.isRunning(step);
    if (percent > 0) bar.value = percent;
    else bar.removeAttribute('value');
    if (at !== shownAt) take(shownAt !== null).catch(complain);
    shownAt = at;
  }
  return {start, update, element: stack(row(start, bar, line), failure, warnings)};
}
